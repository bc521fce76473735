import { mapValues } from '../common/collections.js';
import { snakeCase } from '../common/words.js';
import type { FieldError, Path } from '../fields/errors.js';
import type { Field, Fields } from '../fields/field.js';
import type { KindConfig } from './config.js';

export type Values = Record<string, unknown>;
export type Row = { id: string; version: number; createdAt: string; updatedAt: string };

/** A field in its table. Records hold its value under `name`, such as `editorId` for the relation `editor`. */
export interface TableField extends Field {
  name: string;
  column: string;
}

/** Rows that can be read and filtered: a kind of record, or the parts of one. */
export interface Table {
  /** The GraphQL type, such as `Movie`. */
  name: string;
  description: string;
  tableName: string;
  /** Its own table, and those that its computed fields read. */
  sources: string[];
  fields: Record<string, TableField>;
  relations: Record<string, Relation>;
  readScope: string;
}

/** Joins the column `from` of one table to the column `to` of its target. */
export interface Relation<Target extends Table = Table> {
  target: Target;
  description: string;
  many: boolean;
  from: string;
  to: string;
  /** Which of the two columns holds a list of ids, if one does. */
  listIn?: 'from' | 'to';
  /** A further condition, in SQL, on the rows `t` of a list that it leads to. */
  only?: string;
  /** A scope that following it needs, in either direction. */
  scope?: string;
  /** The field that holds the target's ids, on the side that declared the relation. */
  field?: string;
}

/** A list that belongs to its record and is written with it, such as a food's measures. */
export interface Parts extends Table {
  max: number;
  listDescription: string;
  /** The column that holds the record's id. */
  ownerColumn: string;
}

export interface Kind<Shape extends Row = Row>
  extends Table,
    Pick<KindConfig, 'hooks' | 'rows' | 'renamedFrom'> {
  /** The name of one record in queries and messages, such as `movie`. */
  noun: string;
  /** The name of its list in queries, commands and routes, such as `movies`. */
  plural: string;
  /** What its ids start with. */
  prefix: string;
  writeScope: string;
  parts: Record<string, Parts>;
  /** For each field that holds ids, the kinds that they may be of. */
  references: Record<string, Kind[]>;
  /** What identifies a row of a file that has no id: the first of these lists for which it has a value. */
  naturalKeys: readonly (readonly string[])[];
  /** The field that names a record. */
  displayField?: string;
  /** The fields that `search` looks in, with the one that counts as its name first. */
  searchFields: string[];
  isInCatalog: boolean;
  /** Whether it comes from the user's config. */
  isOwn: boolean;
  /** Whether only mutations of its own write it, as with messages. */
  isManaged?: boolean;
  /** What listeners can hear of it, such as `created`. One that has no events has no subscription either. */
  events: readonly string[];
  /** The fields that its type has from resolvers, and not from its declaration. */
  resolvedFields: readonly string[];
  /** A select list of further columns, which resolvers use and filters do not know. */
  internalColumns?: string;
  /** A rule that some of several fields have a value. It sees the record as it would be after the write. */
  check?(record: Values, path: Path): FieldError[];
  /** Only for the type checker. */
  holds?: Shape;
}

export function isKind(table: Table): table is Kind {
  return 'prefix' in table;
}

/** What an id starts with, if it is well formed. */
export function prefixOf(id: string): string | undefined {
  return /^([a-z]+)_[0-9a-z]{26}$/.exec(id)?.[1];
}

export function isIdOf(kind: Kind, id: string): boolean {
  return prefixOf(id) === kind.prefix;
}

/** Gives fields their names, and columns of those names. */
export function tableFields(fields: Fields): Table['fields'] {
  return mapValues(fields, (field, name) => ({ ...field, name, column: snakeCase(name) }));
}

export function fieldsOf({ fields }: Table): TableField[] {
  return Object.values(fields);
}

/** A field that is known to be in the table. */
export function fieldNamed({ fields }: Table, name: string): TableField {
  return fields[name] as TableField;
}

export function writableFields(table: Table): TableField[] {
  return fieldsOf(table).filter(({ clean }) => clean);
}

/** The fields that are read and filtered as values. A list of related ids is reached through its relation. */
export function valueFields({ fields, relations }: Table): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([name]) => !Object.hasOwn(relations, name)));
}

export function displayNameOf({ displayField }: Kind, row: Row): string {
  return ((displayField && (row as Values)[displayField]) as string | null | undefined) ?? row.id;
}
