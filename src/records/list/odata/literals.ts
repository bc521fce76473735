// Literals as OData 2, 3 and 4 write them, read as values of a field's type.
import { readDateTime } from '../../../fields/parsing/formats.js';
import {
  BOOLEAN,
  DATE,
  DATE_TIME,
  DECIMAL,
  FLOAT,
  INTEGER,
  TEXT,
  type ValueType,
} from '../../../model/value-types.js';
import type { Reader } from './reader.js';
import { TEXT_FUNCTION_NAMES, TEXT_FUNCTIONS } from './text-functions.js';
import type { Token } from './tokens.js';

export interface Literal {
  value: unknown;
  /** The literal lies between `value` and the type's next value, as noon does between two dates. */
  isAbove?: boolean;
}

export function readLiteral(reader: Reader, type: ValueType): Literal {
  if (type === TEXT) return { value: readText(reader) };
  const isTime = type === DATE || type === DATE_TIME;
  const isTagged = isTime && reader.takeOneOf(['datetime', 'datetimeoffset']) !== undefined;
  const { next } = reader;
  const literal = isTime
    ? timeAs(type, isTagged ? completed(next.value) : next.value)
    : literalAs(type, next);
  const value = type.read(literal.value);
  if (value === undefined) reader.expected(type.expected);
  reader.skip();
  return { ...literal, value };
}

function readText(reader: Reader): string {
  const [text, calls] = reader.within(TEXT_FUNCTION_NAMES, () => {
    const { type, value } = reader.next;
    if (type !== 'text' || TEXT.read(value) === undefined)
      reader.expected('text in single quotes, with no NUL');
    reader.skip();
    return value;
  });
  return calls.reduce((inner, name) => TEXT_FUNCTIONS[name].ofLiteral(inner), text).normalize('NFC');
}

function literalAs(type: ValueType, token: Token): Literal {
  if (type.postgres === 'text') return { value: token.type === 'text' ? token.value : undefined };
  if (type === BOOLEAN) {
    const isBoolean = token.type === 'word' && /^(true|false)$/i.test(token.value);
    return { value: isBoolean ? /^t/i.test(token.value) : undefined };
  }
  // A last letter names the number's type, as in 1.5M.
  const digits = token.value.replace(/^([+-]?[\d.]+(?:e[+-]?\d+)?)[mdfl]$/i, '$1');
  if (type === DECIMAL) return { value: digits };
  const number = token.type === 'literal' ? Number(digits) : Number.NaN;
  if (type === FLOAT) return { value: number };
  return { value: type === INTEGER ? Math.floor(number) : undefined, isAbove: !Number.isInteger(number) };
}

/** Within `datetime'…'`, the time, its seconds and its offset can each be left out. */
function completed(text: string): string {
  const [, date, time = '00:00', seconds = ':00', offset = 'Z'] =
    /^(.{10})(?:T(\d\d:\d\d)(:[\d.]+)?(Z|[+-].+)?)?$/i.exec(text) ?? [];
  return date ? `${date}T${time}${seconds}${offset}` : text;
}

/** A date stands for its midnight in UTC. Times are stored to the millisecond. */
function timeAs(type: ValueType, text: string): Literal {
  const instant = readDateTime(text.replace(/(T\d\d:\d\d)(?=[Z+-])/i, '$1:00'));
  if (!instant) return { value: text };
  const isFiner = /\.\d{3}0*[1-9]/.test(text);
  if (type === DATE_TIME) return { value: instant, isAbove: isFiner };
  return { value: instant.slice(0, 10), isAbove: isFiner || !instant.endsWith('T00:00:00.000Z') };
}
