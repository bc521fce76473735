import type { GraphQLError } from 'graphql';
import { clientError } from '../../common/client-error.js';
import { type Sql, sql } from '../../common/sql.js';
import { grouped } from '../../common/words.js';
import type { Context } from '../../graphql/context.js';
import type { Kind } from '../../model/kind.js';
import { isReadable } from '../permissions.js';
import { changesOf } from './plan.js';

const RECORDS_NAMED = 5;

export interface Cause {
  reason: 'CHANGED' | 'UNFIT' | 'TAKEN' | 'IN_USE' | 'DANGLING';
  /** Follows "This cannot be undone:". */
  explanation: string;
  field?: string;
}

/** The changes `c` of one kind that meet a condition. */
export type Conflict = [kind: Kind, condition: Sql];

export function undoForbidden(): GraphQLError {
  return clientError('FORBIDDEN', 'Undoing this would make a write that the row rules do not allow you.');
}

export function cannotUndo(explanation: string, details: Record<string, unknown>): GraphQLError {
  return clientError('CONFLICT', `This cannot be undone: ${explanation}.`, details);
}

/** Throws a `CONFLICT` that names the records in the way, if there are any. It tells nothing of hidden ones. */
export async function requireNoConflicts(
  context: Context,
  { explanation, ...cause }: Cause,
  ...conflicts: Conflict[]
): Promise<void> {
  const recordIds: string[] = [];
  let count = 0;
  for (const [kind, condition] of conflicts) {
    const rows = await context.db.$queryRaw<{ id: string; total: number; areReadable: boolean }[]>(sql`
      WITH _conflict AS MATERIALIZED (SELECT c.table_name, c.record_id, c.action FROM ${changesOf(kind)} WHERE ${condition})
      SELECT c.record_id AS id, count(*) OVER ()::int AS total, bool_and(${isReadable(context, [kind])}) OVER () AS "areReadable"
      FROM _conflict c ORDER BY 1 LIMIT ${RECORDS_NAMED}::int`);
    if (rows.some(({ areReadable }) => !areReadable)) throw undoForbidden();
    recordIds.push(...rows.slice(0, RECORDS_NAMED - recordIds.length).map(({ id }) => id));
    count += rows[0]?.total ?? 0;
  }
  if (count === 0) return;
  const more = count > recordIds.length ? ` and ${grouped(count - recordIds.length)} more` : '';
  throw cannotUndo(`${explanation}. In the way: ${recordIds.join(', ')}${more}`, {
    ...cause,
    recordIds,
    count,
  });
}
