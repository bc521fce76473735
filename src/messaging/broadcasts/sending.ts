import { clientError } from '../../common/client-error.js';
import { idsOf } from '../../common/collections.js';
import { liftTimeout, sql } from '../../common/sql.js';
import { grouped } from '../../common/words.js';
import { tooSmall } from '../../fields/bounds.js';
import { badArgument, ValidationIssue } from '../../fields/errors.js';
import type { Context } from '../../graphql/context.js';
import { withConnection } from '../../graphql/database-reads.js';
import type { Values } from '../../model/kind.js';
import { columnsOf } from '../../records/columns.js';
import { isRestricted } from '../../records/row-rules.js';
import { holdOffErasures } from '../../records/write/erasure-lock.js';
import { claimKey } from '../../records/write/idempotency.js';
import { lockRecord } from '../../records/write/locks.js';
import {
  findUnwritable,
  maskRecord,
  requireWritable,
  requireWrite,
} from '../../records/write/permissions.js';
import { newId } from '../../records/write/statements.js';
import { inRestartableTransaction, rolledBack, transact } from '../../records/write/transaction.js';
import { messagesOf, WAITING } from '../messages/message.js';
import { spendSegments } from '../quota.js';
import {
  type BroadcastTotals,
  type Content,
  draftBroadcast,
  planBroadcast,
  scanAudience,
  validateDraft,
} from './audience.js';
import { type Broadcast, broadcastsOf } from './broadcast.js';
import { queueFanOut, storeBatch } from './fan-out.js';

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
  const broadcasts = broadcastsOf(context);
  requireWrite(context, broadcasts);
  const draft = draftBroadcast(context, input);
  if (maxRecipients < 0) draft.errors.push(tooSmall(0).at(['maxRecipients']));
  const plan = await planBroadcast(context, draft);
  const id = newId(broadcasts);

  const broadcast = await inRestartableTransaction(context, async (inner) => {
    const tx = inner.db;
    await holdOffErasures(tx);
    const identity = {
      ...draft.values,
      audience: input.audience,
      idempotencyKey: draft.values.idempotencyKey,
    };
    const earlier = draft.errors.length === 0 && (await claimKey(inner, broadcasts, id, identity));
    if (earlier) return earlier;
    await validateDraft(inner, draft);

    let position = 0;
    const { recipients, segments, skipped } = await scanAudience(tx, plan, async (rendered) => {
      position += rendered.length;
      if (position > maxRecipients) return;
      const recipients = JSON.stringify(rendered);
      await tx.broadcastBatch.createMany({
        data: { broadcastId: id, position, size: rendered.length, recipients },
      });
    });
    if (recipients > maxRecipients) {
      const reason = `is ${grouped(maxRecipients)}, but the audience has ${grouped(recipients)} recipients`;
      throw badArgument('maxRecipients', new ValidationIssue('TOO_SMALL', reason, { min: recipients }));
    }
    const { template, aboutId, sendAt } = draft.values as Content;
    const counts = JSON.stringify(skipped, ['reason', 'count']);
    const [stored] = await tx.$queryRaw<[Broadcast]>(sql`
      INSERT INTO broadcast AS t (id, template, about_id, send_at, recipients, segments, skipped)
      VALUES (${id}, ${template}, ${aboutId}, ${sendAt}::timestamptz, ${recipients}, ${segments}, ${counts}::jsonb)
      RETURNING ${columnsOf(broadcasts)}`);
    await requireWritable(inner, broadcasts, [id]);
    await requireWritableMessages(inner, stored);
    await queueFanOut(tx, id);
    await spendSegments(tx, context, segments);
    return stored;
  });
  const known = ['createdAt', 'recipients', 'segments', 'skipped', ...Object.keys(input)];
  return maskRecord(context, broadcasts, broadcast, known);
}

export async function cancelBroadcast(context: Context, id: string): Promise<Broadcast> {
  const broadcasts = broadcastsOf(context);
  requireWrite(context, broadcasts);
  const cancel = async (inner: Context): Promise<Broadcast> => {
    const tx = inner.db;
    const broadcast = await lockRecord(inner, broadcasts, { id });
    // However large the broadcast, stopping it must not time out. Workers lock in the same order.
    await liftTimeout(tx);
    await requireWritableMessages(inner, broadcast);
    // One that is just being put back or retried is then either seen below, or sees the cancellation itself.
    await tx.$executeRaw`
      SELECT count(*) FROM (
        SELECT FROM message WHERE broadcast_id = ${id} AND status IN ('SCHEDULED', 'QUEUED', 'SENDING', 'FAILED', 'UNKNOWN')
        ORDER BY id FOR NO KEY UPDATE
      ) locked`;
    await tx.message.updateMany({
      where: { broadcastId: id, status: { in: WAITING } },
      data: { status: 'CANCELED', detail: 'The broadcast was canceled.' },
    });
    await tx.$executeRaw`UPDATE broadcast SET canceled_at = now() WHERE id = ${id} AND canceled_at IS NULL`;
    await requireWritable(inner, broadcasts, [id]);
    return lockRecord(inner, broadcasts, { id });
  };
  return maskRecord(context, broadcasts, await transact(context, cancel), ['canceledAt']);
}

/**
 * Sending or canceling a broadcast writes its waiting messages, so the row rules must allow each. Those that a
 * worker has yet to make are made and rolled back. The context's transaction must hold the broadcast.
 */
async function requireWritableMessages(context: Context, broadcast: Broadcast): Promise<void> {
  const messages = messagesOf(context);
  if (!isRestricted(context, messages, 'write')) return;
  const broadcastId = broadcast.id;

  async function requireAll(inner: Context, rows: { id: string }[]): Promise<void> {
    const ids = idsOf(rows);
    if ((await findUnwritable(inner, messages, ids)).length > 0)
      throw clientError('FORBIDDEN', 'This broadcast has messages that you may not write.');
  }

  const where = { broadcastId, status: { in: WAITING } };
  await requireAll(context, await context.db.message.findMany({ where, select: { id: true } }));
  const batches = await context.db.broadcastBatch.findMany({
    where: { broadcastId },
    select: { position: true },
  });
  for (const { position } of batches)
    await rolledBack(context, async (inner) => {
      const { recipients } = await inner.db.broadcastBatch.findFirstOrThrow({
        where: { broadcastId, position },
      });
      await requireAll(inner, await storeBatch(inner, broadcast, { recipients }));
    });
}
