// The statements that take the tables from one stored model to the next.

import { announcement } from '../change-notices.js';
import { columnType, converted, defaultOf, fieldOf, isEmpty, needsFilling } from './columns.js';
import { literal, quoted } from './names.js';
import { claimSearchColumn, refillSearchColumn } from './search-text.js';
import {
  type Constraint,
  fieldIn,
  kindIn,
  type StoredField,
  type StoredKind,
  type StoredSchema,
} from './stored-schema.js';

interface Step {
  table: string;
  sql: string;
}

export function stepsBetween(before: StoredSchema, after: StoredSchema, schema: string): Step[] {
  const isRetyped = (table: string, column: string): boolean => {
    const [was, is] = [before, after].map(({ kinds }) => fieldIn(kindIn(kinds, table), column));
    return Boolean(was && is && columnType(was) !== columnType(is));
  };
  const notAmong = (others: Constraint[]) => (constraint: Constraint) =>
    !others.some(({ make }) => make === constraint.make) ||
    constraint.columns.some((column) => isRetyped(constraint.table, column));
  const on = (table: string, statements: string[]): Step[] => statements.map((sql) => ({ table, sql }));
  return [
    ...before.fittings.filter(notAmong(after.fittings)).flatMap(({ table, remove }) => on(table, [remove])),
    ...before.kinds.flatMap((kind) => on(kind.table, deletions(kind, kindIn(after.kinds, kind.table)))),
    ...after.kinds.flatMap((kind) => on(kind.table, additions(kindIn(before.kinds, kind.table), kind))),
    ...after.kinds.flatMap((kind) =>
      on(kind.table, rewrites(kindIn(before.kinds, kind.table), kind, schema)),
    ),
    ...after.fittings.filter(notAmong(before.fittings)).flatMap(({ table, make }) => on(table, [make])),
  ];
}

function deletions(before: StoredKind, after: StoredKind | undefined): string[] {
  const table = quoted(before.table);
  if (before.isOwn && !after) return [`DROP TABLE ${table}`];
  return before.fields
    .filter(({ column }) => !fieldIn(after, column))
    .map(({ column }) => `ALTER TABLE ${table} DROP ${quoted(column)}`);
}

/** None of these reads or rewrites the rows that a table has. */
export function additions(before: StoredKind | undefined, after: StoredKind): string[] {
  const columns = after.fields
    .filter(({ column }) => !fieldIn(before, column))
    .map((field) => {
      const initial = defaultOf(field);
      return `ADD ${quoted(field.column)} ${columnType(field)}${initial ? ` NOT NULL DEFAULT ${initial}` : ''}`;
    });
  const statements = after.isOwn && !before ? [newTable(after)] : [];
  if (columns.length > 0) statements.push(`ALTER TABLE ${quoted(after.table)} ${columns.join(', ')}`);
  if (after.search && !before?.search) statements.push(claimSearchColumn(after));
  return statements;
}

function newTable({ table, prefix }: StoredKind): string {
  return `CREATE TABLE ${quoted(table)} (
      id text COLLATE "C" PRIMARY KEY DEFAULT marquee_id(${literal(prefix)}) CHECK (starts_with(id, ${literal(`${prefix}_`)})),
      version integer NOT NULL DEFAULT 1,
      created_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
      updated_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP
    );
    CALL marquee_keep_records(${literal(quoted(table))})`;
}

function rewrites(before: StoredKind | undefined, after: StoredKind, schema: string): string[] {
  if (after.isOwn && !before) return [];
  const statements: string[] = [];
  let isSearchStale = isSearchChanged(before, after);
  for (const field of after.fields) {
    const was = fieldIn(before, field.column);
    const changes = was ? changesOfValue(after.table, was, field) : [];
    statements.push(...changes);
    isSearchStale ||= changes.length > 0 && Boolean(after.search?.includes(field.column));
  }
  if (isSearchStale) statements.push(refillSearchColumn(after, schema));
  // No trigger tells the caches of older instances about these.
  if (statements.length > 0) statements.push(announcement(literal(after.table)));
  return statements;
}

function changesOfValue(table: string, before: StoredField, after: StoredField): string[] {
  const [column, type, initial] = [quoted(after.column), columnType(after), defaultOf(after)];
  const statements: string[] = [];
  if (type !== columnType(before))
    statements.push(
      `ALTER TABLE ${quoted(table)} ALTER ${column} TYPE ${type} USING ${converted(before, after)}`,
    );
  if (needsFilling(before, after))
    statements.push(`UPDATE ${quoted(table)} SET ${column} = ${initial}
      WHERE ${isEmpty(after, column)} AND ${column} IS DISTINCT FROM ${initial}`);
  return statements;
}

/** A new column that starts empty adds nothing to any row's text, unless it takes the place of the name. */
function isSearchChanged(before: StoredKind | undefined, after: StoredKind): boolean {
  const startsEmpty = (column: string): boolean => {
    const field = fieldIn(after, column);
    return Boolean(field && !fieldIn(before, column) && String(fieldOf(field).default ?? '') === '');
  };
  if (!after.search) return false;
  const [name = '', ...others] = after.search;
  const filled = [startsEmpty(name) ? '' : name, ...others.filter((column) => !startsEmpty(column))];
  return `${filled}` !== `${before?.search ?? after.builtInSearch}`;
}
