// All that Marquee asks of a type of field. Every member is required, and null says that one does not apply.
import type { z } from 'zod';
import type { Sql } from '../common/sql.js';
import type { CommonOptions } from './declare.js';
import type { Field } from './field.js';
import type { Operator } from './operators.js';
import type { CellContext } from './parsing/cells.js';
import type { Scalar } from './scalars.js';

/** How a config declares fields of one type. */
export interface FieldType<Options, Argument = unknown> {
  /** The check of each option. */
  options: Record<keyof Options, z.ZodType>;
  /** What its function takes before the options, as `choice` takes its values. */
  argument: { name: keyof Argument; check: z.ZodType } | null;
  rules(declared: Options & Argument, place: FieldPlace): Rules;
}

/** Where a field stands, which some of its defaults depend on. */
export interface FieldPlace {
  kindName: string;
  name: string;
  isDisplayName?: boolean;
}

// biome-ignore lint/suspicious/noExplicitAny: each rule takes the values of its own type.
export interface Rules extends Pick<Field<any>, 'type' | 'rule' | 'min' | 'above' | 'max' | 'relation'> {
  // biome-ignore lint/suspicious/noExplicitAny: as above.
  clean: NonNullable<Field<any>['clean']>;
  /** Whether its bounds contradict each other. */
  allowsNoValue?: boolean;
}

/** How the values of a field behave. For a list, what takes one value takes one entry. */
export interface ValueType extends Scalar {
  /** For a list, the type of its entries. Its own `name` is then that of its filter. */
  entry: ValueType | null;
  /** For an enum, the description of each value. */
  choices: Record<string, string> | null;
  /** Set for text. Free text may say anything, where other text has a form, as an address has. */
  text: { isFree: boolean; isPhoneNumber: boolean } | null;
  /** Set for numbers, which have `stats`. Money is exact, and is in its record's currency. */
  number: { isWhole: boolean; isMoney: boolean } | null;
  /** Set for points in time. `rewind` gives what a bound that follows the clock was, an interval ago. */
  time: { rewind(bound: Sql, age: Sql): Sql } | null;
  /** Set for ids. */
  refersTo: 'record' | 'image' | null;

  /** Gives a value in the form that it is stored in, or nothing if it is not of this type. */
  read(value: unknown): unknown;
  /** As `read`, for what a config's code gives. It may take more forms, such as a `Date`. */
  fromCode(value: unknown): unknown;
  /** A value as text that PostgreSQL reads into its column. */
  toText(value: unknown): string;
  /** The value that such a text stands for, or nothing. */
  fromText(text: string): unknown;
  /** As `fromText`, for the text of another type's value. It gives nothing, or an issue, if any of it would be lost. */
  convert(text: string): unknown;
  /** A value from the JSON that the history holds of its column. */
  fromHistory(json: string): unknown;

  /** Its column's type, as a cast names it and as a table declares it. */
  postgres: string;
  columnType: string;
  /** The SQL that reads a column in the form that clients get. */
  select(column: string): string;
  /** The SQL that reads a column as `toText` spells it. */
  selectText(column: string): string;
  /** The SQL for a value in the history as a list of such texts, which is empty for null. */
  historyTexts(json: Sql): Sql;
  /** Set if values differ much in size: the bytes that a field's `max` allows, and the SQL for those in a column. */
  size: { most(max: number): number; stored(column: string): string } | null;
  /** The SQL for the `n`th of a series of values that records are unlikely to hold, if it can be unique. */
  spareValue: string | null;

  /** Those of `where`, beside `isNull`. */
  operators: Record<string, Operator>;
  isSortable: boolean;
  /** What a token of an OData `filter` stands for. `read` checks it afterwards. */
  readLiteral(token: { text: string; isQuoted: boolean }): Literal;

  /** The value in a file's cell, null if it has none, or a `ValidationIssue`. */
  readCell(cell: unknown, context: CellContext): unknown;
  /** The conventions by which a cell's text can be read, if there are several, such as `dmy` and `mdy`. */
  conventionsOf: ((text: string, earliestYear?: number) => string[]) | null;
  /** A column whose header only suggests a field is taken for it if some cell looks like this. */
  resembles: RegExp | null;
  /** A whole value, which is not null, as the text of a cell. */
  toCell(value: unknown, field: Field): string;
  /** How a spreadsheet should hold that text. */
  cellFormat: 'text' | 'number' | 'date';
}

export interface Literal {
  value: unknown;
  /** The literal lies between `value` and the type's next value, as noon does between two dates. */
  isAbove?: boolean;
}

/** What a type's function gives: plain data, which the database stores as JSON. */
export interface Declaration extends CommonOptions {
  type: string;
  default?: unknown;
  unique?: boolean | 'ignoring case';
  index?: boolean;
  facet?: boolean;
  search?: boolean;
}
