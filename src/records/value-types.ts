import type { EnumRef } from '@pothos/core';
import { raw, type Sql, sql } from '../database/sql.js';
import { builder, type SchemaTypes } from '../graphql/builder.js';
import { EXPECTED } from '../graphql/scalars.js';
import { isStorableText, readDate, readDateTime, readDecimal } from '../model/formats.js';

type ScalarName = keyof SchemaTypes['Scalars'];

/** How one type of value looks in GraphQL and in PostgreSQL. */
export interface ValueType {
  name: string;
  graphql: ScalarName | ['String'] | EnumRef<SchemaTypes, string>;
  postgres: string;
  /** What it takes, in words that can follow "must be". */
  expected: string;
  /** The SQL that reads a column in the form that clients get. */
  select(column: string): string;
  /** Gives a value in the form that it is stored in, or nothing if it is not of this type. */
  read(value: unknown): unknown;
}

function scalar(
  name: ScalarName,
  postgres: string,
  read: ValueType['read'],
  select: ValueType['select'] = (column) => column,
): ValueType {
  return { name, graphql: name, postgres, expected: EXPECTED[name] ?? name, read, select };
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

export const TAGS: ValueType = { ...TEXT, name: 'Tags', graphql: ['String'], postgres: 'text[]' };

/** An enum whose values are stored as text. `values` maps each to its description. */
export function enumeration(name: string, description: string, values: Record<string, string>): ValueType {
  const names = Object.keys(values);
  const graphql = builder.enumType(name, {
    description,
    values: Object.fromEntries(names.map((value) => [value, { value, description: values[value] }])),
  });
  const read = fromText((text) => (names.includes(text) ? text : undefined));
  return { ...TEXT, name, graphql, expected: `one of ${names.join(', ')}`, read };
}

export function parameter(type: ValueType, value: unknown): Sql {
  return sql`${value}::${raw(type.postgres)}${raw(Array.isArray(value) && type !== TAGS ? '[]' : '')}`;
}
