import type { ObjectRef } from '@pothos/core';
import type { Scope } from '../access/scopes.js';
import { commas, raw, type Sql } from '../database/sql.js';
import { builder, type SchemaTypes } from '../graphql/builder.js';
import type { FieldError, Path } from '../model/problems.js';
import { snakeCase } from '../words.js';
import { type Field, type Fields, type RowOf, readOnly } from './fields.js';
import { DATE_TIME, ID, INTEGER } from './value-types.js';

export type Values = Record<string, unknown>;
export type Row = { id: string; version: number; createdAt: string; updatedAt: string };

/** Rows that can be read and filtered: a kind of record, or the parts of one. */
export interface Table {
  /** The GraphQL type, such as `Movie`. */
  name: string;
  tableName: string;
  /** Its own table, and those that its computed fields read. */
  sources: string[];
  fields: Fields;
  relations: Record<string, Relation>;
  readScope: Scope;
}

/** Joins the column `from` of one table to the column `to` of its target. */
export interface Relation {
  target: Table;
  many: boolean;
  from: string;
  to: string;
}

/** A list that belongs to its record and is written with it, such as a food's measures. */
export interface Parts<Shape = unknown> extends Table {
  description: string;
  max: number;
  ref: ObjectRef<SchemaTypes, Shape>;
}

interface KindOptions<Own extends Fields> {
  name: string;
  /** The name of its list in queries, commands and routes, such as `movies`. */
  plural: string;
  /** What its ids start with. */
  prefix: string;
  readScope: Scope;
  writeScope: Scope;
  fields: Own;
  parts?: Record<string, Parts>;
  /** What identifies a row of a file that has no id: the first of these lists for which it has a value. */
  naturalKeys?: string[][];
  /** Whether a migration has called `marquee_search_by` for its table. */
  searchable?: true;
  /** A select list of further columns, which resolvers use and filters do not know. */
  internalColumns?: string;
  /** A rule across fields. It sees the record as it would be after the write. */
  check?(record: Values, path: Path): FieldError[];
}

export interface Kind<Shape extends Row = Row> extends Table, KindOptions<Fields> {
  /** The name of one record in queries and messages, such as `movie`. */
  noun: string;
  parts: Record<string, Parts>;
  /** Selects a whole row from the alias `t`. */
  columns: Sql;
  ref: ObjectRef<SchemaTypes, Shape>;
}

export const RECORD_FIELDS = {
  id: readOnly<string>(ID, 'Opaque, and unique across all types.'),
  version: readOnly<number>(INTEGER, 'Starts at 1 and grows with each change. Pass it as `ifVersion`.'),
  createdAt: readOnly<string>(DATE_TIME, 'When the record was made.'),
  updatedAt: readOnly<string>(DATE_TIME, 'When the record last changed.'),
};

const kindsByPrefix = new Map<string, Kind>();

export function defineKind<Own extends Fields>(options: KindOptions<Own>): Kind<Row & RowOf<Own>> {
  const { name, parts = {} } = options;
  const fields = { ...RECORD_FIELDS, ...options.fields };
  const kind: Kind<Row & RowOf<Own>> = {
    ...options,
    fields,
    parts,
    noun: name.charAt(0).toLowerCase() + name.slice(1),
    tableName: snakeCase(name),
    sources: [
      snakeCase(name),
      ...Object.values<Field>(fields).flatMap(({ computed }) => computed?.from ?? []),
    ],
    relations: {},
    columns: commas([selectList(fields), ...(options.internalColumns ? [raw(options.internalColumns)] : [])]),
    ref: builder.objectRef(name),
  };
  for (const [listName, target] of Object.entries(parts)) {
    kind.relations[listName] = { target, many: true, from: 'id', to: ownerColumn(kind) };
  }
  kindsByPrefix.set(kind.prefix, kind);
  return kind;
}

export function defineParts<Own extends Fields>(
  options: Pick<Parts, 'name' | 'description' | 'max' | 'readScope'> & { fields: Own },
): Parts<RowOf<Own> & { owner: Values }> {
  return {
    ...options,
    tableName: snakeCase(options.name),
    sources: [snakeCase(options.name)],
    relations: {},
    ref: builder.objectRef(options.name),
  };
}

/** The column in which other tables hold this kind's id. */
export function ownerColumn(kind: Kind): string {
  return `${kind.tableName}_id`;
}

export function allKinds(): Kind[] {
  return [...kindsByPrefix.values()];
}

/** The kind that an id belongs to, if it is well formed. */
export function kindOfId(id: string): Kind | undefined {
  return kindsByPrefix.get(/^([a-z]+)_[0-9a-z]{26}$/.exec(id)?.[1] ?? '');
}

export function columnOf(name: string, { computed }: Field, alias = 't'): string {
  return computed ? `(${computed.sql(alias)})` : `${alias}."${snakeCase(name)}"`;
}

export function selectList(fields: Fields, alias = 't'): Sql {
  const columns = Object.entries(fields).map(
    ([name, field]) => `${field.type.select(columnOf(name, field, alias))} AS "${name}"`,
  );
  return raw(columns.join(', '));
}

export function tableOf({ tableName }: Table): Sql {
  return raw(`"${tableName}"`);
}

export function writableFields({ fields }: Table): [string, Field][] {
  return Object.entries(fields).filter(([, field]) => field.clean);
}
