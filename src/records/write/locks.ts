import type { GraphQLError } from 'graphql';
import { clientError } from '../../common/client-error.js';
import { type Sql, sql } from '../../common/sql.js';
import type { Context } from '../../graphql/context.js';
import { isIdOf, type Kind, type Row, type Values } from '../../model/kind.js';
import { columnsOf, tableOf } from '../columns.js';
import { allowedRows } from '../list/where.js';
import { findUnwritable, writeForbidden } from './permissions.js';

export interface Target {
  id: string;
  ifVersion?: number | null;
}

export function noSuchRecord(kind: Kind, id: string): GraphQLError {
  return clientError('NOT_FOUND', `No ${kind.noun} has the id ${JSON.stringify(id.slice(0, 60))}.`);
}

/**
 * Holds the records that `condition` picks against other writers, until the context's transaction ends. All
 * writers lock in one order, so they cannot deadlock. A hidden record is not found.
 */
export function lockRecords<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  condition: Sql,
  columns: Sql = columnsOf(kind),
): Promise<Shape[]> {
  return context.db.$queryRaw<Shape[]>(sql`
    SELECT ${columns} FROM ${tableOf(kind)} t WHERE ${condition} AND ${allowedRows(context, kind, 'read')}
    ORDER BY t.id FOR NO KEY UPDATE OF t`);
}

/** As `lockRecords`, but it reads nothing, and takes hidden records too. */
export function lockIds({ db }: Context, kind: Kind, ids: readonly string[]): Promise<unknown> {
  return db.$executeRaw(
    sql`SELECT FROM ${tableOf(kind)} t WHERE ${withIds(kind, ids)} ORDER BY t.id FOR NO KEY UPDATE`,
  );
}

export function withIds(kind: Kind, ids: readonly string[]): Sql {
  return sql`t.id = ANY(${ids.filter((id) => isIdOf(kind, id))}::text[])`;
}

/** For a kind that has mutations of its own: locks one record, which the caller must be allowed to write. */
export async function lockRecord<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  target: Target,
): Promise<Shape> {
  const [row] = await lockRecords(context, kind, withIds(kind, [target.id]));
  if (row && (await findUnwritable(context, kind, [row.id])).length > 0) throw writeForbidden(kind, 'now');
  return requireTarget(kind, row, target);
}

export function requireTarget<Shape extends Row>(kind: Kind, row: Shape | undefined, target: Target): Shape {
  if (!row) throw noSuchRecord(kind, target.id);
  requireVersion(kind, row, target);
  return row;
}

export function requireVersion(
  { noun }: Kind,
  { version }: Row,
  { ifVersion }: Target,
  details?: Values,
): void {
  if ((ifVersion ?? version) === version) return;
  throw clientError('CONFLICT', `This ${noun} has changed: it is at version ${version}, not ${ifVersion}.`, {
    currentVersion: version,
    ...details,
  });
}
