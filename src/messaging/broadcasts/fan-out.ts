// A broadcast is stored as batches of rendered texts. Workers turn those into messages.

import { OPERATOR } from '../../access/scopes.js';
import { NOTHING, type Queryable, selectValues, sql } from '../../common/sql.js';
import { enqueue } from '../../database/queue.js';
import { type Context, createContext, type Services } from '../../graphql/context.js';
import { holdOffErasures } from '../../records/write/erasure-lock.js';
import { lockRecord } from '../../records/write/locks.js';
import { newId } from '../../records/write/statements.js';
import { inTransaction } from '../../records/write/transaction.js';
import { message } from '../messages/message.js';
import { addToOutbox } from '../messages/outbox.js';
import type { RenderedMessage } from './audience.js';
import { type Broadcast, broadcastsOf } from './broadcast.js';

/** Adds a job for this broadcast if it has batches left; with no id, for all that do. */
export function queueFanOut(tx: Queryable, id?: string): Promise<void> {
  return enqueue(
    tx,
    sql`
    SELECT 'single' AS lane, 'fan_out' AS task, json_build_object('id', broadcast_id) AS payload, now() AS run_at
    FROM broadcast_batch ${id ? sql`WHERE broadcast_id = ${id}` : NOTHING} GROUP BY broadcast_id`,
  );
}

/**
 * Broadcasts are fanned out in their order, so that no number gets a later one first. The job of a later one helps with
 * the earliest, but only for a while, in case that one cannot be done.
 */
async function nextToFanOut(tx: Queryable, ownId: string): Promise<string> {
  const [next] = await selectValues(
    tx,
    sql`
    SELECT b.id FROM broadcast b, broadcast own
    WHERE b.id IN (SELECT broadcast_id FROM broadcast_batch) AND own.id = ${ownId} AND own.created_at > now() - interval '10 minutes'
    ORDER BY greatest(b.send_at, b.created_at), b.id LIMIT 1`,
  );
  return next ?? ownId;
}

/** Stores and queues the messages of one batch, and returns them. */
export async function storeBatch(
  { db, settings }: Context,
  { id, aboutId, sendAt }: Broadcast,
  { recipients, inDoubt }: { recipients: string; inDoubt?: boolean },
): Promise<{ id: string }[]> {
  const rendered: RenderedMessage[] = JSON.parse(recipients);
  const outbound = rendered.map((each) => ({ ...each, id: newId(message) }));
  await addToOutbox(db, settings, outbound, { aboutId, sendAt, broadcastId: id, isInDoubt: inDoubt });
  return outbound;
}

/** Turns one batch into queued messages. It all happens in one transaction, so a crash drops and repeats nobody. */
export function fanOut(services: Services, ownId: string): Promise<void> {
  return inTransaction(createContext(services, OPERATOR), async (context) => {
    const tx = context.db;
    await holdOffErasures(tx);
    const broadcastId = await nextToFanOut(tx, ownId);
    // The lock also makes a cancellation come wholly before this batch, or wholly after it.
    const broadcast = await lockRecord(context, broadcastsOf(context), { id: broadcastId });
    const batch = await tx.broadcastBatch.findFirst({ where: { broadcastId }, orderBy: { position: 'asc' } });
    if (batch) {
      await tx.broadcastBatch.deleteMany({ where: { broadcastId, position: batch.position } });
      await storeBatch(context, broadcast, batch);
    }
    await queueFanOut(tx, ownId);
  });
}
