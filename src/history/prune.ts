import { type Database, sql } from '../common/sql.js';
import { catchUpLog, MAX_CHANGE_ID } from './log.js';

const BATCH = 1000;

/**
 * Deletes one small batch of the changes that are older than `days`, and returns whether there may be more.
 * It keeps what a listener has yet to be handed. Any number of workers may do it at once.
 */
export async function pruneHistory(db: Database, days: number): Promise<boolean> {
  await catchUpLog(db);
  return db.$transaction(async (tx) => {
    const held = await tx.$queryRaw<unknown[]>`SELECT epoch FROM marquee_history FOR UPDATE SKIP LOCKED`;
    if (held.length === 0) return false;
    // The log is cut from its start only, so that one position tells which cursors are too old.
    await tx.$executeRaw`
      WITH oldest AS (
        SELECT id, position, bool_and(at < now() - make_interval(days => ${days})) OVER (ORDER BY position) AS is_old
        FROM (SELECT * FROM marquee_transaction WHERE position IS NOT NULL ORDER BY position LIMIT ${BATCH}) x
      ), last_old AS (
        SELECT * FROM oldest WHERE is_old AND NOT EXISTS (
          SELECT FROM marquee_listener l WHERE (l.position, l.change_id) < (oldest.position, ${MAX_CHANGE_ID}::bigint)
        ) ORDER BY position DESC LIMIT 1
      )
      UPDATE marquee_history SET pruned_position = position,
        pruned_change = coalesce((SELECT max(c.id) FROM marquee_change c WHERE c.transaction_id = last_old.id), 0)
      FROM last_old WHERE position > pruned_position`;
    const pruned = sql`SELECT id FROM marquee_transaction WHERE position <= (SELECT pruned_position FROM marquee_history)`;
    const changes = await tx.$executeRaw(sql`
      DELETE FROM marquee_change WHERE ctid = ANY(ARRAY(SELECT ctid FROM marquee_change WHERE transaction_id = ANY(ARRAY(${pruned})) LIMIT ${BATCH}))`);
    const transactions = await tx.$executeRaw(sql`
      DELETE FROM marquee_transaction x WHERE id = ANY(ARRAY(${pruned})) AND NOT EXISTS (SELECT FROM marquee_change c WHERE c.transaction_id = x.id)`);
    return changes + transactions > 0;
  });
}
