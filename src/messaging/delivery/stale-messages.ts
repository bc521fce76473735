import type { Database } from '../../common/sql.js';
import { freeAbandonedJobs, LANES } from '../../database/queue.js';

/**
 * No living worker holds a job this long: 3 s in its local queue, 10 at the throttle, 15 with the provider. One that
 * has waited out an outage may, and then its status update replaces UNKNOWN.
 */
const ABANDONED_SECONDS = 35;

/** Clears up after dead workers, and expires what has waited too long. Any number of workers may do it at once. */
export async function sweep(db: Database): Promise<void> {
  // While a message is SENDING, its due time is that of the hand-over.
  await db.$executeRaw`
    UPDATE message SET status = 'UNKNOWN', detail = 'The worker stopped during the hand-over. The provider may have taken it.'
    WHERE id = ANY(ARRAY(
      SELECT id FROM message WHERE status = 'SENDING' AND due_at < now() - make_interval(secs => ${ABANDONED_SECONDS})
      FOR NO KEY UPDATE SKIP LOCKED
    ))`;
  await db.$executeRaw`
    UPDATE message SET status = 'FAILED', failure_code = 'EXPIRED',
      detail = concat_ws(' ', 'It expired before a provider took it. Retry it if it still matters.', detail)
    WHERE id = ANY(ARRAY(
      SELECT id FROM message WHERE status IN ('SCHEDULED', 'QUEUED') AND expires_at <= now()
      LIMIT 10000 FOR NO KEY UPDATE SKIP LOCKED
    ))`;
  for (const queue of Object.values(LANES)) await freeAbandonedJobs(db, queue, ABANDONED_SECONDS);
}
