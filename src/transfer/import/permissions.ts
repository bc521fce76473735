// Holds an import to the row rules. What they refuse is an error of the row.
import { isDeepStrictEqual } from 'node:util';
import { sql } from '../../common/sql.js';
import type { Context } from '../../graphql/context.js';
import type { Kind, Row, Values } from '../../model/kind.js';
import { tableOf } from '../../records/columns.js';
import { withoutHiddenIds } from '../../records/hidden-ids.js';
import { isRestricted } from '../../records/row-rules.js';
import { withIds } from '../../records/write/locks.js';
import { findUnwritable, keepHiddenRelations, writeForbidden } from '../../records/write/permissions.js';
import type { RowError, RowErrors } from './row-errors.js';
import type { Change } from './validation.js';

export function forbidden(kind: Kind, when: 'now' | 'afterwards'): Omit<RowError, 'row'> {
  return { field: null, code: 'FORBIDDEN', message: writeForbidden(kind, when).message };
}

/** The ids of those matches that the caller may not write. The lock keeps the others in reach until they are written. */
export async function lockAndFindBarred(
  context: Context,
  kind: Kind,
  matches: Row[][],
): Promise<Set<string>> {
  if (!isRestricted(context, kind, 'write')) return new Set();
  const ids = matches.flat().map(({ id }) => id);
  await context.db.$executeRaw(
    sql`SELECT FROM ${tableOf(kind)} t WHERE ${withIds(kind, ids)} ORDER BY t.id FOR NO KEY UPDATE`,
  );
  return new Set(await findUnwritable(context, kind, ids));
}

/** Refuses the stored rows that have ended up out of the caller's reach, and returns the others. */
export async function keepInReach<Written extends { id: string; row: number }>(
  context: Context,
  kind: Kind,
  written: Written[],
  rowErrors: RowErrors,
): Promise<Written[]> {
  const ids = written.map(({ id }) => id);
  const barred = new Set(await findUnwritable(context, kind, ids));
  for (const { id, row } of written) if (barred.has(id)) rowErrors.add(row, [forbidden(kind, 'afterwards')]);
  return written.filter(({ id }) => !barred.has(id));
}

/** A relation that is given as the caller sees it stays as it is, so that their own export changes nothing. */
export async function keepHiddenLinks(context: Context, kind: Kind, changes: Change[]): Promise<void> {
  const updates = changes.filter(({ current }) => current);
  const stored = updates.map(({ current }) => current as Values);
  const seen = await withoutHiddenIds(context, kind, stored);
  const untouched = updates.map(({ values }, index) =>
    Object.keys(kind.references).filter((name) => isDeepStrictEqual(values[name], seen[index]?.[name])),
  );
  await keepHiddenRelations(context, kind, updates);
  for (const [index, { values, current }] of updates.entries())
    for (const name of untouched[index] ?? []) values[name] = current?.[name];
}
