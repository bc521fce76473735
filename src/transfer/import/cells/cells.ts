import type { Field } from '../../../fields/field.js';
import { isShortened, rounded, textOf } from '../../../fields/parsing/cells.js';
import { type DateOrder, dateReadings } from '../../../fields/parsing/dates.js';
import { readDecimal } from '../../../fields/parsing/formats.js';
import { type DecimalMark, numberReadings } from '../../../fields/parsing/numbers.js';
import { splitMoment } from '../../../fields/parsing/times.js';
import { invalid, ValidationIssue } from '../../../fields/validation-issue.js';
import {
  BOOLEAN,
  DATE,
  DATE_TIME,
  DECIMAL,
  FLOAT,
  INTEGER,
  TAGS,
  type ValueType,
} from '../../../model/value-types.js';
import type { ImportOptions } from '../../options.js';
import { UNITS } from '../columns/vocabulary.js';
import { BrokenCell, isBlank, NumberCell } from '../read/rows.js';
import { type Evidence, NUMBER_TYPES, shownBy } from './conventions.js';
import { readTags } from './lists.js';

const NO_VALUE = /^(null|n\/?a|none|nan|unknown|\\N|[-–—])$/i;
const SHORTENED = invalid(
  'was shortened by a spreadsheet, which lost digits. Format the column as text, and enter it again',
);

/** Thrown for a value that has two readings, until `evidence` is set. */
export class NeedsEvidence extends Error {}

export const quoted = (text: string): string => JSON.stringify(text.slice(0, 60));

/** Turns cells into the values that GraphQL would have given the same fields. */
export class CellReader {
  evidence?: Evidence;

  constructor(
    private readonly options: ImportOptions,
    private readonly hasSemicolons: boolean,
    readonly notice: (text: string) => void,
  ) {}

  /** Gives a value, null for an empty cell, or a `Problem`. */
  read(cell: unknown, name: string, field: Field): unknown {
    const { type } = field;
    if (isBlank(cell)) return null;
    if (cell instanceof BrokenCell) return invalid(cell.complaint);
    if (type === TAGS) return readTags(cell);
    const text = textOf(cell);
    if (text === undefined) return invalid(`must be ${type.expected}`);
    if (type.choices) return readChoice(text.trim(), type);
    if (field.unique && type.postgres === 'text' && isShortened(cell)) return SHORTENED;
    if (field.declared?.type === 'phone') return this.#phone(text);
    if (type.postgres === 'text') return text;

    const trimmed = text.trim();
    if (NO_VALUE.test(trimmed)) return null;
    if (NUMBER_TYPES.includes(type)) return this.#number(cell, trimmed, name, field);
    if (type === DATE) return this.#day(trimmed, name);
    if (type === BOOLEAN && /^(t(rue)?|y(es)?|1|f(alse)?|no?|0)$/i.test(trimmed))
      return /^[ty1]/i.test(trimmed);
    const moment =
      type === DATE_TIME &&
      (type.read(trimmed) ?? this.#moment((cell instanceof NumberCell && cell.look.moment) || trimmed, name));
    return moment || invalid(`must be ${type.expected}, not ${quoted(trimmed)}`);
  }

  #phone(text: string): string | null {
    if (NO_VALUE.test(text.trim())) {
      this.notice(`A phone number of ${quoted(text.trim())} was read as empty.`);
      return null;
    }
    const [first = '', ...others] = text.split(/:::|[;,|\n](?=(?:\D*\d){7})/);
    if (others.length > 0) this.notice('Where a cell has several phone numbers, the first was taken.');
    return first;
  }

  #day(text: string, name: string): string | ValidationIssue {
    const { day, time, offset } = splitMoment(text);
    if (offset && !time.startsWith('00:00:00'))
      this.notice(`Times were dropped from ${name}. Each day is the one that was written.`);
    return this.#date(offset ? day : text, name);
  }

  #moment(text: string, name: string): unknown {
    const { day, time, offset } = splitMoment(text);
    // Reading it as a day would drop a time that could not be read.
    if (day.includes(':')) return undefined;
    const date = this.#date(day, name);
    if (date instanceof ValidationIssue) return date;
    if (!offset) this.notice('Times that name no offset were read as UTC.');
    return DATE_TIME.read(`${date}T${time}${offset ?? 'Z'}`);
  }

  #number(cell: unknown, text: string, name: string, field: Field): unknown {
    const { type } = field;
    if (cell instanceof NumberCell && cell.date)
      return invalid(
        'was turned into a date by a spreadsheet. Format the column as a number, and enter it again',
      );
    if (cell instanceof NumberCell && cell.look.scale)
      return invalid(
        `is shown as ${cell.look.scale}, ${text}, and held as ${rounded(cell.value)}. Enter the plain number that you mean`,
      );
    if (type === FLOAT && /^(tr(aces?)?\.?|[<≤] ?\d[\d.,]* ?g?)$/i.test(text)) {
      this.notice(`In ${name}, a trace was read as 0, and "less than" a number as that number.`);
      return /^t/i.test(text) ? 0 : this.#number(undefined, text.slice(1).trim(), name, field);
    }
    const exact = cell instanceof NumberCell ? cell.value : cell;
    const digits =
      typeof exact === 'number'
        ? numberReadings(type === DECIMAL ? rounded(exact) : String(exact)).point
        : this.#digits(withoutUnit(text, name), name, type === INTEGER);
    if (digits instanceof ValidationIssue) return digits;
    const value = digits && (type === DECIMAL ? readDecimal(digits) : type.read(Number(digits)));
    return value ?? invalid(`must be ${type === DECIMAL ? 'a number' : type.expected}, not ${quoted(text)}`);
  }

  #digits(text: string, name: string, isWhole: boolean): string | undefined | ValidationIssue {
    const readings = numberReadings(text);
    const { point, comma, currency } = readings;
    if (this.options.decimal) return readings[this.options.decimal];
    if (point === undefined || comma === undefined || point === comma) return point ?? comma;

    const shown = this.#shown<DecimalMark>(name, ['point', 'comma']);
    if (shown.length === 1) return readings[shown[0] as DecimalMark];
    // With nothing to go by, a point is a decimal point unless something hints at thousands, and a count has no fraction.
    const mayBeThousands = this.hasSemicolons || isWhole || (currency && !/^(\$|£|USD|GBP)$/.test(currency));
    if (shown.length === 0 && text.includes('.') && !mayBeThousands) return point;
    if (shown.length === 0 && isWhole && text.includes(',') !== this.hasSemicolons)
      return this.hasSemicolons ? comma : point;
    return invalid(
      `${quoted(text)} could be ${point} or ${comma}. Say which with --decimal point or --decimal comma`,
    );
  }

  #date(text: string, name: string): string | ValidationIssue {
    const { dateOrder, earliestYear } = this.options;
    const readings = dateReadings(text, earliestYear);
    const { dmy, mdy, lacksCentury } = readings;
    if (lacksCentury)
      return invalid(
        `${quoted(text)} has no century. Name the earliest year that it can mean, as in --earliest-year 1930`,
      );
    const unreadable = invalid(`must be ${DATE.expected}, not ${quoted(text)}`);
    if (dateOrder) return readings[dateOrder] ?? unreadable;
    if (!dmy || !mdy || dmy === mdy) return dmy ?? mdy ?? unreadable;

    const [order, ...others] = this.#shown<DateOrder>(name, ['dmy', 'mdy']);
    if (order && others.length === 0) return readings[order] as string;
    // Nobody puts the month first with dots.
    if (!order && /^\d+\. ?\d+\./.test(text)) return dmy;
    return invalid(
      `${quoted(text)} is ambiguous: it could be ${dmy} or ${mdy}. Say which with --date-order dmy or --date-order mdy`,
    );
  }

  #shown<Choice extends string>(name: string, choices: Choice[]): Choice[] {
    if (!this.evidence) throw new NeedsEvidence();
    return shownBy(this.evidence, name, choices);
  }
}

/** "Hard cover" is `HARDCOVER` or `HARD_COVER`. Only marks between words are passed over, so "A-" is not `A`. */
function readChoice(text: string, type: ValueType): unknown {
  const plain = (name: string): string => name.toLowerCase().replace(/(?<=\w)[\s_-]+(?=\w)/g, '');
  const alike = Object.keys(type.choices?.values ?? {}).filter((value) => plain(value) === plain(text));
  const value = alike.length === 1 ? alike[0] : type.read(text);
  return value ?? (NO_VALUE.test(text) ? null : invalid(`must be ${type.expected}, not ${quoted(text)}`));
}

/** "142 min" is 142 for a field that is kept in minutes. */
function withoutUnit(text: string, name: string): string {
  const [, number, unit = ''] = /^(.*\d) ?([a-z]+)$/i.exec(text) ?? [];
  return number && UNITS.get(name)?.includes(unit.toLowerCase()) ? number : text;
}

/** The sign or the code of the currency that an amount is shown in. */
export function signOf(cell: unknown): string | undefined {
  if (cell instanceof NumberCell) return cell.look.currency;
  return typeof cell === 'string' && /[^\d\s.,-]/.test(cell)
    ? numberReadings(cell.trim()).currency
    : undefined;
}
