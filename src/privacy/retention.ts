import { type Queryable, sql } from '../common/sql.js';

const BATCH = 1000;

/** Deletes one small batch of the finished messages that were made and last due over `days` ago, and returns whether there may be more. */
export async function deleteOldMessages(db: Queryable, days: number): Promise<boolean> {
  const cutoff = sql`now() - make_interval(days => ${days})`;
  const count = await db.$executeRaw(sql`
    DELETE FROM message WHERE id = ANY(ARRAY(
      SELECT id FROM message WHERE created_at < ${cutoff} AND coalesce(due_at, created_at) < ${cutoff}
        AND status NOT IN ('SCHEDULED', 'QUEUED', 'SENDING')
      ORDER BY created_at LIMIT ${BATCH} FOR UPDATE SKIP LOCKED
    ))`);
  return count === BATCH;
}
