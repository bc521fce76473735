import { OPERATOR } from '../../access/scopes.js';
import { NOTHING, sql } from '../../common/sql.js';
import { grouped } from '../../common/words.js';
import type { Queryable } from '../../database/client.js';
import { enqueue } from '../../database/queue.js';
import { ValidationIssue } from '../../fields/validation-issue.js';
import type { Context, Services } from '../../graphql/context.js';
import { createContext } from '../../graphql/context.js';
import { withConnection } from '../../graphql/database-reads.js';
import type { Values } from '../../model/kind.js';
import { columnsOf } from '../../records/columns.js';
import { badInput } from '../../records/field-errors.js';
import { holdOffErasures } from '../../records/write/erasure-lock.js';
import { claimKey } from '../../records/write/idempotency.js';
import { lockRecord } from '../../records/write/locks.js';
import { asWriterSees, requireWritable, requireWrite } from '../../records/write/permissions.js';
import { newId } from '../../records/write/statements.js';
import { inRestartableTransaction, inTransaction, transact } from '../../records/write/transaction.js';
import { message } from '../messages/message.js';
import { addToOutbox } from '../messages/outbox.js';
import { spendSegments } from '../quota.js';
import {
  type BroadcastTotals,
  type Content,
  draftBroadcast,
  planBroadcast,
  type RenderedMessage,
  scanAudience,
  validateDraft,
} from './audience.js';
import { type Broadcast, broadcastsOf } from './broadcast.js';
import { requireWritableMessages } from './permissions.js';

export async function checkBroadcast(context: Context, input: Values): Promise<void> {
  requireWrite(context, broadcastsOf(context));
  await validateDraft(context, draftBroadcast(context, input));
}

export async function previewBroadcast(context: Context, input: Values): Promise<BroadcastTotals> {
  requireWrite(context, broadcastsOf(context));
  const draft = draftBroadcast(context, input);
  await withConnection(context, () => validateDraft(context, draft));
  const plan = await planBroadcast(context, draft);
  return withConnection(context, () =>
    context.db.$transaction((tx) => scanAudience(tx, plan, async () => context.budget.throwIfStopped())),
  );
}

/** Fixes who gets which text, in batches. Making and queueing the messages is left to `fanOut`. */
export async function sendBroadcast(
  context: Context,
  input: Values,
  maxRecipients: number,
): Promise<Broadcast> {
  requireWrite(context, broadcastsOf(context));
  const draft = draftBroadcast(context, input);
  if (maxRecipients < 0)
    draft.errors.push(
      new ValidationIssue('TOO_SMALL', 'cannot be less than 0', { min: 0 }).at(['maxRecipients']),
    );
  const plan = await planBroadcast(context, draft);
  const id = newId(broadcastsOf(context));

  const broadcast = await inRestartableTransaction(context, async (inner) => {
    const tx = inner.db;
    await holdOffErasures(tx);
    const identity = {
      ...draft.values,
      audience: input.audience,
      idempotencyKey: draft.values.idempotencyKey,
    };
    const earlier = draft.errors.length === 0 && (await claimKey(inner, broadcastsOf(context), id, identity));
    if (earlier) return earlier;
    await validateDraft(inner, draft);

    let position = 0;
    const { recipients, segments, skipped } = await scanAudience(tx, plan, async (rendered) => {
      position += rendered.length;
      if (position > maxRecipients) return;
      const batch = {
        broadcastId: id,
        position,
        size: rendered.length,
        recipients: JSON.stringify(rendered),
      };
      await tx.broadcastBatch.createMany({ data: batch });
    });
    if (recipients > maxRecipients) {
      const complaint = `is ${grouped(maxRecipients)}, but the audience has ${grouped(recipients)} recipients`;
      throw badInput([
        new ValidationIssue('TOO_SMALL', complaint, { min: recipients }).at(['maxRecipients']),
      ]);
    }
    const { template, aboutId, sendAt } = draft.values as Content;
    const counts = JSON.stringify(skipped, ['reason', 'count']);
    const [stored] = await tx.$queryRaw<[Broadcast]>(sql`
      INSERT INTO broadcast AS t (id, template, about_id, send_at, recipients, segments, skipped)
      VALUES (${id}, ${template}, ${aboutId}, ${sendAt}::timestamptz, ${recipients}, ${segments}, ${counts}::jsonb)
      RETURNING ${columnsOf(broadcastsOf(context))}`);
    await requireWritable(inner, broadcastsOf(context), [id]);
    await requireWritableMessages(inner, stored);
    await queueFanOut(tx, id);
    await spendSegments(tx, context, segments);
    return stored;
  });
  return asWriterSees(context, broadcastsOf(context), broadcast, [
    'createdAt',
    'recipients',
    'segments',
    'skipped',
    ...Object.keys(input),
  ]);
}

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
  const [next] = await tx.$queryRaw<{ id: string }[]>`
    SELECT b.id FROM broadcast b, broadcast own
    WHERE b.id IN (SELECT broadcast_id FROM broadcast_batch) AND own.id = ${ownId} AND own.created_at > now() - interval '10 minutes'
    ORDER BY greatest(b.send_at, b.created_at), b.id LIMIT 1`;
  return next?.id ?? ownId;
}

/** Turns one batch into queued messages. It all happens in one transaction, so a crash drops and repeats nobody. */
export function fanOut(services: Services, ownId: string): Promise<void> {
  return inTransaction(createContext(services, OPERATOR), async (context) => {
    const { db: tx, settings } = context;
    await holdOffErasures(tx);
    const broadcastId = await nextToFanOut(tx, ownId);
    // The lock also makes a cancellation come wholly before this batch, or wholly after it.
    const { aboutId, sendAt } = await lockRecord(context, broadcastsOf(context), { id: broadcastId });
    const batch = await tx.broadcastBatch.findFirst({ where: { broadcastId }, orderBy: { position: 'asc' } });
    if (batch) {
      await tx.broadcastBatch.deleteMany({ where: { broadcastId, position: batch.position } });
      const outbound = (JSON.parse(batch.recipients) as RenderedMessage[]).map((each) => ({
        ...each,
        id: newId(message),
      }));
      await addToOutbox(tx, settings, outbound, { aboutId, sendAt, broadcastId, isInDoubt: batch.inDoubt });
    }
    await queueFanOut(tx, ownId);
  });
}

export async function cancelBroadcast(context: Context, id: string): Promise<Broadcast> {
  requireWrite(context, broadcastsOf(context));
  const cancel = async (inner: Context): Promise<Broadcast> => {
    const tx = inner.db;
    const broadcast = await lockRecord(inner, broadcastsOf(context), { id });
    // However large the broadcast, stopping it must not time out. Workers lock in the same order.
    await tx.$executeRaw`SET LOCAL statement_timeout = 0`;
    await requireWritableMessages(inner, broadcast);
    // One that is just being put back or retried is then either seen below, or sees the cancellation itself.
    await tx.$executeRaw`
      SELECT count(*) FROM (
        SELECT FROM message WHERE broadcast_id = ${id} AND status IN ('SCHEDULED', 'QUEUED', 'SENDING', 'FAILED', 'UNKNOWN')
        ORDER BY id FOR NO KEY UPDATE
      ) locked`;
    await tx.$executeRaw`
      UPDATE message SET status = 'CANCELED', detail = 'The broadcast was canceled.'
      WHERE broadcast_id = ${id} AND status IN ('SCHEDULED', 'QUEUED')`;
    await tx.$executeRaw`UPDATE broadcast SET canceled_at = now() WHERE id = ${id} AND canceled_at IS NULL`;
    await requireWritable(inner, broadcastsOf(context), [id]);
    return lockRecord(inner, broadcastsOf(context), { id });
  };
  return asWriterSees(context, broadcastsOf(context), await transact(context, cancel), ['canceledAt']);
}
