// How a file names a related record. An export asks here too, so that it writes only names that read back.

import { raw, type Sql, sql } from '../common/sql.js';
import { invalid, ValidationIssue } from '../fields/errors.js';
import type { Field } from '../fields/field.js';
import type { Context } from '../graphql/context.js';
import { fieldNamed, isIdOf, type Kind, type TableField } from '../model/kind.js';
import { columnOf, listParameter, tableOf } from '../records/columns.js';
import { allowedRows } from '../records/list/where.js';
import type { Settings } from '../settings.js';

/** The fields whose value alone can name a record: its natural keys of one field, then its display name. */
export function namingFields({ caller }: Context, kind: Kind): TableField[] {
  const names = [...kind.naturalKeys.filter((key) => key.length === 1).flat(), kind.displayField];
  return [...new Set(names)]
    .flatMap((name) => kind.fields[name ?? ''] ?? [])
    .filter(({ references, type, scope }) => !references && !type.entry && (!scope || caller.can(scope)));
}

/** The value that a name stands for in a field, null if it is empty, or a `ValidationIssue`. */
export function valueIn(field: Field, name: string, settings: Settings): unknown {
  const { type } = field;
  const value = type.text ? name : type.fromText(name);
  if (value === undefined || value === null) return invalid(`must be ${type.expected}`);
  return field.clean ? field.clean(value, settings) : value;
}

/**
 * The ids of up to two visible records for each name: by id, by natural key, by display name, or by that in any case,
 * whichever finds some first. `unstored` is a table of records to come, whose `_given_id` is the id that names them.
 */
export async function findNamed(
  context: Context,
  kind: Kind,
  names: Iterable<string>,
  unstored?: Sql,
): Promise<Map<string, string[]>> {
  const found = new Map<string, string[]>();
  const distinct = [...new Set(names)];

  async function lookIn(column: string, field: Field, read: (name: string) => unknown): Promise<void> {
    const wanted = distinct
      .filter((name) => !found.has(name))
      .map((name) => ({ name, value: read(name) }))
      .filter(({ value }) => value !== null && !(value instanceof ValidationIssue));
    if (wanted.length === 0) return;
    const values = listParameter(
      field.type,
      wanted.map(({ value }) => value),
    );
    const from = (table: Sql, key: string, allowed = sql`TRUE`): Sql =>
      sql`SELECT ${raw(field.type.select(key))}, t.id FROM ${table} t WHERE ${raw(key)} = ANY(${values}) AND ${allowed}`;
    const stored = from(tableOf(kind), column, allowedRows(context, kind));
    const coming = unstored && from(unstored, column === 't.id' ? 't._given_id' : column);
    const rows = await context.db.$queryRaw<{ value: unknown; first: string; last: string }[]>(sql`
      SELECT value, min(id) AS first, max(id) AS last
      FROM (${coming ? sql`${stored} UNION ALL ${coming}` : stored}) named(value, id) GROUP BY value`);
    const ids = new Map(rows.map(({ value, first, last }) => [value, [...new Set([first, last])]]));
    for (const { name, value } of wanted) if (ids.has(value)) found.set(name, ids.get(value) as string[]);
  }

  await lookIn('t.id', fieldNamed(kind, 'id'), (name) => (isIdOf(kind, name) ? name : null));
  for (const field of namingFields(context, kind)) {
    const column = columnOf(field);
    const read = (name: string): unknown =>
      isIdOf(kind, name) ? null : valueIn(field, name, context.settings);
    const ignoresCase = field.unique === 'ignoring case';
    if (!ignoresCase) await lookIn(column, field, read);
    if (ignoresCase || (field.name === kind.displayField && field.type.text))
      await lookIn(`lower(${column})`, field, (name) => inLowerCase(read(name)));
  }
  return found;
}

export function inLowerCase(value: unknown): unknown {
  return typeof value === 'string' ? value.toLowerCase() : value;
}
