// Finds the stored record, if any, that each row of a file stands for.
import type { Queryable } from '../../database/client.js';
import { allOf, raw, sql } from '../../database/sql.js';
import { groupBy } from '../../graphql/loaders.js';
import type { Field } from '../../model/field.js';
import type { Kind, Row, Values } from '../../model/kind.js';
import { Problem } from '../../model/problems.js';
import { columnOf, tableOf } from '../../records/columns.js';
import { uniqueForm } from '../../records/write/key-checks.js';
import { givenRows } from '../../records/write/statements.js';
import type { Settings } from '../../settings.js';
import { wholeRecord } from '../kinds.js';
import type { Entry } from './entries.js';

/** A stored record, and the row of this file that has already stood for it, if one has. */
export type Match = Row & Values & { claimedBy: number | null };

export interface Key {
  /** The field to name in an error. */
  field: string;
  values: Values;
}

/**
 * The first of a kind's natural keys for which a row has a value. Absent columns take no part. Empty
 * ones do, those of earlier keys too: a food with an empty code matches only a food that has no code.
 */
export function naturalKey(kind: Kind, { input, fallbacks }: Entry, settings: Settings): Key | undefined {
  const values: Values = {};
  for (const names of kind.naturalKeys) {
    for (const name of names) {
      const given = name in input ? input[name] : fallbacks[name];
      const value = given && kind.fields[name]?.clean?.(given, settings);
      if (value instanceof Problem) return undefined;
      if (value !== undefined) values[name] = value;
    }
    const field = names.find((name) => values[name]);
    if (field) return { field, values };
  }
  return undefined;
}

/** A key as text that is the same for all rows which share it. */
export function keyText(kind: Kind, { values }: Key): string {
  const parts = Object.entries(values).filter(([, value]) => value !== null);
  return JSON.stringify(
    parts.map(([name, value]) => [
      name,
      kind.fields[name]?.unique === 'ignoring case' ? String(value).toLowerCase() : value,
    ]),
  );
}

/** Which row stood for which record is kept in the database, so that memory does not grow with the file. */
export async function startClaims(tx: Queryable): Promise<void> {
  await tx.$executeRaw`CREATE TEMPORARY TABLE import_claim (id text COLLATE "C" PRIMARY KEY, source_row integer) ON COMMIT DROP`;
}

export async function addClaims(tx: Queryable, claims: Map<string, number>): Promise<void> {
  await tx.$executeRaw`INSERT INTO import_claim SELECT * FROM unnest(${[...claims.keys()]}::text[], ${[...claims.values()]}::int[])`;
}

/** Up to two records for each key: enough to tell one from several. */
export async function findMatches(
  tx: Queryable,
  kind: Kind,
  keys: (Values | undefined)[],
): Promise<Match[][]> {
  const found: Match[][] = keys.map(() => []);
  const wanted = keys.flatMap((values, index) => (values ? { ...values, index } : []));
  const shapeOf = (values: Values): string =>
    Object.keys(values)
      .map((name) => (values[name] === null ? `-${name}` : name))
      .join();
  for (const group of groupBy<Values>(wanted, shapeOf).values()) {
    const { index: _index, ...first } = group[0] as Values;
    const conditions = Object.keys(first).map((name) => {
      const field = kind.fields[name] as Field;
      const column = raw(columnOf(name, field));
      // IS TRUE keeps the planner from walking an index through all the nulls.
      return first[name] === null
        ? sql`(${column} IS NULL) IS TRUE`
        : sql`${uniqueForm(field, column)} = ${uniqueForm(field, raw(`given."${name}"`))}`;
    });
    const rows = await tx.$queryRaw<(Match & { index: number })[]>(sql`
      SELECT given.index, found.* FROM ${givenRows(kind, Object.keys(group[0] as Values), group)}, LATERAL (
        SELECT ${wholeRecord(kind)}, (SELECT source_row FROM import_claim claim WHERE claim.id = t.id) AS "claimedBy"
        FROM ${tableOf(kind)} t WHERE ${allOf(conditions)} LIMIT 2
      ) found`);
    for (const row of rows) found[row.index]?.push(row);
  }
  return found;
}
