import { sql } from '../common/sql.js';
import { readInstant, type TimeOptions, timeFieldType } from './date.js';
import { type Declared, declarer } from './declare.js';
import { COMPARISONS } from './operators.js';
import { type CellContext, meansNoValue, NumberCell, unreadable } from './parsing/cells.js';
import { dateOrdersOf, readDay } from './parsing/date-cells.js';
import { readDate, readDateTime } from './parsing/formats.js';
import { splitMoment } from './parsing/times.js';
import { ifText, primitive } from './primitive.js';
import { parsedBy } from './scalars.js';

const EXPECTED = 'a time with its offset, such as 2026-12-20T09:30:00Z';

function readMoment(text: string, context: CellContext): unknown {
  const { day, time, offset } = splitMoment(text);
  // Reading it as a day would drop a time that could not be read.
  if (day.includes(':')) return undefined;
  const date = readDay(day, context);
  if (typeof date !== 'string') return date;
  if (!offset) context.notice('Times that name no offset were read as UTC.');
  return readDateTime(`${date}T${time}${offset ?? 'Z'}`);
}

export const DATE_TIME = primitive({
  name: 'DateTime',
  expected: EXPECTED,
  description: 'An RFC 3339 time with an offset. Kept to the millisecond, and answered in UTC.',
  parse: parsedBy(ifText(readDateTime)),
  time: { rewind: (bound, age) => sql`(${bound} - ${age})` },
  read: ifText(readDateTime),
  convert(text) {
    if (/\.\d{4}/.test(text)) return undefined;
    return readDateTime(readDate(text) ? `${text}T00:00:00Z` : text);
  },
  postgres: 'timestamptz',
  columnType: 'timestamptz(3)',
  select: (column) => `to_char(${column} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`,
  spareValue: 'to_timestamp(-n)',
  operators: COMPARISONS,
  readLiteral: ({ text }) => readInstant(text) ?? { value: text },
  readText(text, cell, context) {
    if (meansNoValue(text)) return null;
    const written = (cell instanceof NumberCell && cell.format.moment) || text.trim();
    return readDateTime(text.trim()) ?? readMoment(written, context) ?? unreadable(text, EXPECTED);
  },
  conventionsOf: dateOrdersOf,
});

/** A moment, such as `2026-12-20T09:30:00Z`. */
export const dateTime = declarer<TimeOptions, Declared<'dateTime', string>>(
  'dateTime',
  timeFieldType(DATE_TIME),
);
