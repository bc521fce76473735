import type { Context } from '../../graphql/context.js';
import { clientError } from '../../graphql/errors.js';
import { isRestricted } from '../../records/row-rules.js';
import { findUnwritable } from '../../records/write/permissions.js';
import { newId } from '../../records/write/statements.js';
import { rolledBack } from '../../records/write/transaction.js';
import { messagesOf } from '../messages/message.js';
import { addToOutbox } from '../messages/outbox.js';
import type { RenderedMessage } from './audience.js';
import type { Broadcast } from './broadcast.js';

/**
 * Sending or canceling a broadcast writes its waiting messages, so the row rules must allow each. Those that a
 * worker has yet to make are made and rolled back. The context's transaction must hold the broadcast.
 */
export async function requireWritableMessages(context: Context, broadcast: Broadcast): Promise<void> {
  const messages = messagesOf(context);
  if (!isRestricted(context, messages, 'write')) return;
  const { id: broadcastId, aboutId, sendAt } = broadcast;

  async function requireAll(inner: Context, rows: { id: string }[]): Promise<void> {
    const ids = rows.map(({ id }) => id);
    if ((await findUnwritable(inner, messages, ids)).length > 0)
      throw clientError('FORBIDDEN', 'This broadcast has messages that you may not write.');
  }

  await requireAll(
    context,
    await context.db.$queryRaw<{ id: string }[]>`
      SELECT id FROM message WHERE broadcast_id = ${broadcastId} AND status IN ('SCHEDULED', 'QUEUED')`,
  );
  const batches = await context.db.broadcastBatch.findMany({
    where: { broadcastId },
    select: { position: true },
  });
  for (const { position } of batches)
    await rolledBack(context, async (inner) => {
      const { recipients } = await inner.db.broadcastBatch.findFirstOrThrow({
        where: { broadcastId, position },
      });
      const outbound = (JSON.parse(recipients) as RenderedMessage[]).map((each) => ({
        ...each,
        id: newId(messages),
      }));
      await addToOutbox(inner.db, inner.settings, outbound, { aboutId, sendAt, broadcastId });
      await requireAll(inner, outbound);
    });
}
