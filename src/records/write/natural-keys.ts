// Finds the stored record, if any, that an input without an id stands for.

import { groupBy } from '../../common/collections.js';
import { allOf, raw, type Sql, sql } from '../../common/sql.js';
import { ValidationIssue } from '../../fields/errors.js';
import type { Context } from '../../graphql/context.js';
import { fieldNamed, type Kind, type Row, type Values } from '../../model/kind.js';
import type { Settings } from '../../settings.js';
import { columnOf, columnsOf, tableOf } from '../columns.js';
import { allowedRows } from '../list/where.js';
import { givenRows } from './statements.js';
import { uniqueForm } from './unique-and-references.js';

export interface Key {
  /** The field to name in an error. */
  field: string;
  values: Values;
}

/**
 * The first of a kind's natural keys for which an input has a value. Absent fields take no part. Empty
 * ones do, those of earlier keys too: a food with an empty code matches only a food that has no code.
 */
export function naturalKey(kind: Kind, input: Values, settings: Settings): Key | undefined {
  const values: Values = {};
  for (const names of kind.naturalKeys) {
    for (const name of names) {
      const given = input[name];
      if (given === undefined) continue;
      const value = given === null ? null : kind.fields[name]?.clean?.(given, settings);
      if (value instanceof ValidationIssue) return undefined;
      if (value !== undefined) values[name] = value;
    }
    const field = names.find((name) => (values[name] ?? null) !== null);
    if (field) return { field, values };
  }
  return undefined;
}

/** A key as text that is the same for all inputs which share it. */
export function keyText(kind: Kind, { values }: Key): string {
  const parts = Object.entries(values).filter(([, value]) => value !== null);
  return JSON.stringify(
    parts.map(([name, value]) => [
      name,
      kind.fields[name]?.unique === 'ignoring case' ? String(value).toLowerCase() : value,
    ]),
  );
}

/**
 * Up to two records for each key's values: enough to tell one from several. It takes one statement for each
 * set of fields. `columns` selects from the alias `t`.
 */
export async function findMatches<Found extends Row = Row & Values>(
  context: Context,
  kind: Kind,
  keys: readonly (Values | undefined)[],
  columns: Sql = columnsOf(kind),
): Promise<Found[][]> {
  const found: Found[][] = keys.map(() => []);
  const wanted = keys.flatMap((values, _index) => (values ? { ...values, _index } : []));
  const shapeOf = (values: Values): string =>
    Object.keys(values)
      .map((name) => (values[name] === null ? `-${name}` : name))
      .join();
  for (const group of groupBy<Values>(wanted, shapeOf).values()) {
    const { _index, ...first } = group[0] as Values;
    const conditions = Object.keys(first).map((name) => {
      const field = fieldNamed(kind, name);
      const column = raw(columnOf(field));
      // IS TRUE keeps the planner from walking an index through all the nulls.
      return first[name] === null
        ? sql`(${column} IS NULL) IS TRUE`
        : sql`${uniqueForm(field, column)} = ${uniqueForm(field, raw(`given."${name}"`))}`;
    });
    const rows = await context.db.$queryRaw<(Found & { _index: number })[]>(sql`
      SELECT given._index, found.* FROM ${givenRows(kind, Object.keys(group[0] as Values), group)}, LATERAL (
        SELECT ${columns} FROM ${tableOf(kind)} t WHERE ${allOf([...conditions, allowedRows(context, kind)])} LIMIT 2
      ) found`);
    for (const row of rows) found[row._index]?.push(row);
  }
  return found;
}
