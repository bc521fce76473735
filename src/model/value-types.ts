import { isStorableText, readDate, readDateTime, readDecimal } from '../fields/parsing/formats.js';

/** How one type of value looks in GraphQL and in PostgreSQL. */
export interface ValueType {
  /** A scalar's or an enum's name in GraphQL. For a list, that of its filter. */
  name: string;
  postgres: string;
  /** What it takes, in words that can follow "must be". */
  expected: string;
  /** For a list, the type of its entries. */
  entry?: ValueType;
  /** For an enum, its description, and that of each value. */
  choices?: { description: string; values: Record<string, string> };
  /** The SQL that reads a column in the form that clients get. */
  select(column: string): string;
  /** Gives a value, or an entry of a list, in the form that it is stored in. Gives nothing if it is not of this type. */
  read(value: unknown): unknown;
}

export const EXPECTED: Record<string, string> = {
  String: 'text',
  ID: 'an id',
  Int: 'a whole number from -2,147,483,648 to 2,147,483,647',
  Float: 'a number',
  Boolean: 'true or false',
  Date: 'a date such as 2026-12-20',
  DateTime: 'a time with its offset, such as 2026-12-20T09:30:00Z',
  Decimal: 'a decimal number such as "19.99"',
};

function scalar(
  name: string,
  postgres: string,
  read: ValueType['read'],
  select: ValueType['select'] = (column) => column,
): ValueType {
  return { name, postgres, expected: EXPECTED[name] ?? name, read, select };
}

function fromText(read: (text: string) => string | undefined): ValueType['read'] {
  return (value) => (typeof value === 'string' ? read(value) : undefined);
}

const readText = fromText((text) => (isStorableText(text) ? text : undefined));

export const TEXT = scalar('String', 'text', readText);
export const ID = scalar('ID', 'text', readText);
export const BOOLEAN = scalar('Boolean', 'boolean', (value) =>
  typeof value === 'boolean' ? value : undefined,
);
export const FLOAT = scalar('Float', 'float8', (value) => (Number.isFinite(value) ? value : undefined));
export const INTEGER = scalar('Int', 'integer', (value) =>
  typeof value === 'number' && (value | 0) === value ? value : undefined,
);

export const DECIMAL = scalar(
  'Decimal',
  'numeric',
  fromText(readDecimal),
  (column) => `round(${column}, greatest(min_scale(${column}), 2))::text`,
);

export const DATE = scalar(
  'Date',
  'date',
  fromText(readDate),
  (column) => `to_char(${column}::timestamp, 'YYYY-MM-DD')`,
);

export const DATE_TIME = scalar(
  'DateTime',
  'timestamptz',
  fromText(readDateTime),
  (column) => `to_char(${column} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`,
);

export const TAGS: ValueType = { ...TEXT, name: 'Tags', postgres: 'text[]', entry: TEXT };
export const IDS: ValueType = { ...ID, name: 'IDs', postgres: 'text[]', entry: ID };

/** An enum whose values are stored as text. `values` maps each to its description. */
export function enumeration(name: string, description: string, values: Record<string, string>): ValueType {
  const names = Object.keys(values);
  const read = fromText((text) => (names.includes(text) ? text : undefined));
  return { ...TEXT, name, choices: { description, values }, expected: `one of ${names.join(', ')}`, read };
}
