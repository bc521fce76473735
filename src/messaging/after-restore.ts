import type pg from 'pg';
import type { Queryable, Sql } from '../common/sql.js';
import { queueFanOut } from './broadcasts/fan-out.js';
import { RESTORED } from './messages/message.js';
import { queueMessages } from './messages/outbox.js';

/**
 * Jobs are not in a backup, so after a restore they are made again for what is certainly unsent. `resume` says that
 * nothing has been sent since the backup. Returns how many messages may have gone out, and are now UNKNOWN.
 */
export async function requeue(client: pg.Client, resume: boolean): Promise<number> {
  const messages = await client.query(
    `UPDATE message SET status = 'UNKNOWN', detail = $1
     WHERE status = 'SENDING' OR (NOT $2 AND (status = 'QUEUED' OR (status = 'SCHEDULED' AND due_at <= now())))`,
    [RESTORED, resume],
  );
  const batches = await client.query<{ size: number }>(
    `UPDATE broadcast_batch SET in_doubt = true FROM broadcast
     WHERE id = broadcast_id AND NOT $1 AND canceled_at IS NULL AND coalesce(send_at <= now(), true) RETURNING size`,
    [resume],
  );
  const tx = { $queryRaw: ({ text, values }: Sql) => client.query(text, values) } as unknown as Queryable;
  await queueMessages(tx);
  await queueFanOut(tx);
  return batches.rows.reduce((sum, { size }) => sum + size, messages.rowCount ?? 0);
}
