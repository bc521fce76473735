// Which row stood for which record is kept in the database, so that memory does not grow with the file.

import { type Queryable, sql } from '../../common/sql.js';
import type { Context } from '../../graphql/context.js';
import type { Kind, Row, Values } from '../../model/kind.js';
import { findMatches, type Key, naturalKey } from '../../records/write/natural-keys.js';
import type { Settings } from '../../settings.js';
import { wholeRecord } from '../kinds.js';
import { type Entry, inputForNew } from './entries.js';

/** A stored record, and the row of this file that has already stood for it, if one has. */
export type Match = Row & Values & { _matchedBy: number | null };

export interface KeyedRow {
  entry: Entry;
  /** What it gives a new record. */
  input: Values;
  id?: string;
  key?: Key;
}

export function keyedRow(kind: Kind, settings: Settings, entry: Entry): KeyedRow {
  const input = inputForNew(entry);
  return { entry, input, id: input.id as string | undefined, key: naturalKey(kind, input, settings) };
}

export async function createMatchedRows(tx: Queryable): Promise<void> {
  await tx.$executeRaw`CREATE TEMPORARY TABLE _import_match (id text COLLATE "C" PRIMARY KEY, source_row integer) ON COMMIT DROP`;
}

export async function addMatchedRows(tx: Queryable, rowsById: Map<string, number>): Promise<void> {
  await tx.$executeRaw`INSERT INTO _import_match SELECT * FROM unnest(${[...rowsById.keys()]}::text[], ${[...rowsById.values()]}::int[])`;
}

/** For each row, the record that has its id, or else up to two that have its key. */
export async function matchRows(context: Context, kind: Kind, rows: readonly KeyedRow[]): Promise<Match[][]> {
  const columns = sql`${wholeRecord(kind)}, (SELECT source_row FROM _import_match matched WHERE matched.id = t.id) AS "_matchedBy"`;
  const ids = rows.map(({ id }) => (id ? { id } : undefined));
  const byId = await findMatches<Match>(context, kind, ids, columns);
  const keys = rows.map(({ key }, index) => (byId[index]?.length ? undefined : key?.values));
  const byKey = await findMatches<Match>(context, kind, keys, columns);
  const matches = byId.map((found, index) => (found.length > 0 ? found : (byKey[index] as Match[])));

  const names = rows.map((row, index) =>
    matches[index]?.length ? undefined : keyWithoutPhone(context, kind, row),
  );
  const taken = new Set(matches.flat().map(({ id }) => id));
  for (const [index, [found, second]] of (
    await findMatches<Match>(context, kind, names, columns)
  ).entries()) {
    if (!found || second || found._matchedBy !== null || taken.has(found.id)) continue;
    taken.add(found.id);
    matches[index] = [found];
  }
  return matches;
}

/** A row with a new number may be someone who is stored with none. */
function keyWithoutPhone(
  { settings }: Context,
  kind: Kind,
  { id, key, entry }: KeyedRow,
): Values | undefined {
  if (id || !key || !kind.fields[key.field]?.type.text?.isPhoneNumber) return undefined;
  return naturalKey(kind, { ...entry.input, [key.field]: null }, settings)?.values;
}

/** Rows with different ids may share a natural key that is not unique: they are different records. */
export function mayShareKey(kind: Kind, { id, key }: KeyedRow): boolean {
  return Boolean(id) && !(key && kind.fields[key.field]?.unique);
}

/** A row that may share its key leaves alone the records that other rows have matched, or have `taken` in this batch. */
export function freeMatches(
  kind: Kind,
  row: KeyedRow,
  matches: Match[],
  taken: { has(id: string): boolean },
): Match[] {
  if (!mayShareKey(kind, row)) return matches;
  return matches.filter(({ id, _matchedBy }) => id === row.id || (_matchedBy === null && !taken.has(id)));
}
