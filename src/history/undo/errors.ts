import type { GraphQLError } from 'graphql';
import { type Sql, sql } from '../../common/sql.js';
import { grouped } from '../../common/words.js';
import type { Context } from '../../graphql/context.js';
import { clientError } from '../../graphql/errors.js';
import type { Kind } from '../../model/kind.js';
import { isReadable } from '../permissions.js';
import { changesOf } from './plan.js';

const RECORDS_NAMED = 5;

export interface Cause {
  reason: 'CHANGED' | 'UNFIT' | 'TAKEN' | 'IN_USE' | 'DANGLING';
  /** Follows "This cannot be undone:". */
  words: string;
  field?: string;
}

/** The changes `c` of one kind that meet a condition. */
export type Obstacle = [kind: Kind, condition: Sql];

export function outOfReach(): GraphQLError {
  return clientError('FORBIDDEN', 'Undoing this would make a write that the row rules do not allow you.');
}

export function cannotUndo(words: string, details: Record<string, unknown>): GraphQLError {
  return clientError('CONFLICT', `This cannot be undone: ${words}.`, details);
}

/** Throws a `CONFLICT` that names the records in the way, if there are any. It tells nothing of hidden ones. */
export async function refuseFor(
  context: Context,
  { words, ...cause }: Cause,
  ...obstacles: Obstacle[]
): Promise<void> {
  const recordIds: string[] = [];
  let count = 0;
  for (const [kind, condition] of obstacles) {
    const rows = await context.db.$queryRaw<{ id: string; total: number; areInSight: boolean }[]>(sql`
      WITH _obstacle AS MATERIALIZED (SELECT c.table_name, c.record_id, c.action FROM ${changesOf(kind)} WHERE ${condition})
      SELECT c.record_id AS id, count(*) OVER ()::int AS total, bool_and(${isReadable(context, [kind])}) OVER () AS "areInSight"
      FROM _obstacle c ORDER BY 1 LIMIT ${RECORDS_NAMED}::int`);
    if (rows.some(({ areInSight }) => !areInSight)) throw outOfReach();
    recordIds.push(...rows.slice(0, RECORDS_NAMED - recordIds.length).map(({ id }) => id));
    count += rows[0]?.total ?? 0;
  }
  if (count === 0) return;
  const more = count > recordIds.length ? ` and ${grouped(count - recordIds.length)} more` : '';
  throw cannotUndo(`${words}. In the way: ${recordIds.join(', ')}${more}`, { ...cause, recordIds, count });
}
