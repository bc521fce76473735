// Which row stood for which record is kept in the database, so that memory does not grow with the file.

import type { Queryable } from '../../database/client.js';
import { sql } from '../../database/sql.js';
import type { Context } from '../../graphql/context.js';
import type { Kind, Row, Values } from '../../model/kind.js';
import { findMatches, type Key } from '../../records/write/matching.js';
import { wholeRecord } from '../kinds.js';

/** A stored record, and the row of this file that has already stood for it, if one has. */
export type Match = Row & Values & { _claimedBy: number | null };

export async function startClaims(tx: Queryable): Promise<void> {
  await tx.$executeRaw`CREATE TEMPORARY TABLE _import_claim (id text COLLATE "C" PRIMARY KEY, source_row integer) ON COMMIT DROP`;
}

export async function addClaims(tx: Queryable, claims: Map<string, number>): Promise<void> {
  await tx.$executeRaw`INSERT INTO _import_claim SELECT * FROM unnest(${[...claims.keys()]}::text[], ${[...claims.values()]}::int[])`;
}

/** For each row, the record that has its id, or else up to two that have its key. */
export async function matchRows(
  context: Context,
  kind: Kind,
  rows: readonly { id?: string; key?: Key }[],
): Promise<Match[][]> {
  const columns = sql`${wholeRecord(kind)}, (SELECT source_row FROM _import_claim claim WHERE claim.id = t.id) AS "_claimedBy"`;
  const ids = rows.map(({ id }) => (id ? { id } : undefined));
  const byId = await findMatches<Match>(context, kind, ids, columns);
  const keys = rows.map(({ key }, index) => (byId[index]?.length ? undefined : key?.values));
  const byKey = await findMatches<Match>(context, kind, keys, columns);
  return byId.map((found, index) => (found.length > 0 ? found : (byKey[index] as Match[])));
}

/** Rows with different ids may share a natural key that is not unique: they are different records. */
export function mayShareKey(kind: Kind, { id, key }: { id?: string; key?: Key }): boolean {
  return Boolean(id) && !(key && kind.fields[key.field]?.unique);
}
