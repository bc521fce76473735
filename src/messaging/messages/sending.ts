import { clientError } from '../../common/client-error.js';
import { NOTHING, type Sql, sql } from '../../common/sql.js';
import { throwIfAny } from '../../fields/errors.js';
import type { Fields } from '../../fields/field.js';
import { cleanId, ID } from '../../fields/id.js';
import { phone } from '../../fields/index.js';
import { makeField } from '../../fields/make-field.js';
import { type Context, requireScope } from '../../graphql/context.js';
import type { Values } from '../../model/kind.js';
import { columnsOf } from '../../records/columns.js';
import { claimKey, idempotencyKey } from '../../records/write/idempotency.js';
import { lockRecord, type Target } from '../../records/write/locks.js';
import { maskRecord, requireWritable, requireWrite } from '../../records/write/permissions.js';
import { newId } from '../../records/write/statements.js';
import { inRestartableTransaction, transact } from '../../records/write/transaction.js';
import { checkKeys } from '../../records/write/unique-and-references.js';
import { cleanFields, type Draft } from '../../records/write/validation.js';
import { spendSegments } from '../quota.js';
import { sizeOf } from '../sms-segments.js';
import {
  ALL_STATUSES,
  aboutId,
  body,
  type Message,
  message,
  messagesOf,
  type Status,
  sendAt,
  WAITING,
} from './message.js';
import { addToOutbox, queueMessages, timing } from './outbox.js';
import { findRecipient, type Recipient } from './recipient.js';

export const CONTENT_FIELDS: Fields = {
  to: makeField(phone({ description: 'The number to text. Give this or `customerId`.' }), {
    kindName: message.name,
    name: 'to',
  }),
  customerId: {
    type: ID,
    description: 'The customer to text. Needs the scope `customers:read`.',
    nullable: true,
    clean: cleanId,
  },
  body,
  aboutId,
  sendAt,
};
export const SEND_FIELDS: Fields = { ...CONTENT_FIELDS, idempotencyKey };

type Content = Pick<Message, 'body' | 'aboutId' | 'sendAt'>;

function draftOf(context: Context, fields: Fields, input: Values, isNew: boolean): Draft {
  requireWrite(context, messagesOf(context));
  // The message would show the customer's number.
  if (input.customerId) requireScope(context, 'customers:read');
  return cleanFields(fields, input, ['input'], context.settings, isNew);
}

async function checkDraft(context: Context, draft: Draft, current?: Recipient): Promise<Recipient> {
  const recipient = current ?? (await findRecipient(context, draft));
  throwIfAny([...draft.errors, ...(await checkKeys(context, messagesOf(context), [draft]))]);
  return recipient as Recipient;
}

export async function checkSend(context: Context, input: Values): Promise<void> {
  await checkDraft(context, draftOf(context, SEND_FIELDS, input, true));
}

export async function sendMessage(context: Context, input: Values): Promise<Message> {
  const messages = messagesOf(context);
  const draft = draftOf(context, SEND_FIELDS, input, true);
  const id = newId(message);
  const result = await inRestartableTransaction(context, async (inner) => {
    // Before the other checks: a repeat gets its message even if the recipient has opted out since.
    const earlier = draft.errors.length === 0 && (await claimKey(inner, messages, id, draft.values));
    if (earlier) return earlier;
    const content = draft.values as Content;
    const recipient = await checkDraft(inner, draft);
    const outbound = { id, body: content.body, follows: Boolean(input.customerId), ...recipient };
    await addToOutbox(inner.db, context.settings, [outbound], content);
    await requireWritable(inner, messages, [id]);
    const stored = await lockRecord(inner, messages, { id });
    await spendSegments(inner.db, context, stored.segments);
    return stored;
  });
  const known = ['createdAt', 'direction', 'status', 'encoding', 'segments', 'to', ...Object.keys(input)];
  return maskRecord(context, messages, result, known);
}

/**
 * Changes a message that has one of `statuses`. The row lock settles a race with a worker: whoever
 * gets it second finds the status changed.
 */
export async function changeMessage(
  context: Context,
  target: Target,
  statuses: Status[],
  verb: string,
  change: (inner: Context, current: Message) => Promise<Message>,
): Promise<Message> {
  const messages = messagesOf(context);
  requireWrite(context, messages);
  const result = await transact(context, async (inner) => {
    const current = await lockRecord(inner, messages, target);
    const { id, status } = current;
    if (!statuses.includes(status))
      throw clientError('CONFLICT', `This message is ${status}, so it cannot be ${verb}.`, { status });
    const changed = await change(inner, current);
    await requireWritable(inner, messages, [id]);
    return changed;
  });
  return maskRecord(context, messages, result, ['status']);
}

export async function assign(context: Context, id: string, assignments: Sql): Promise<Message> {
  const [row] = await context.db.$queryRaw<[Message]>(
    sql`UPDATE message t SET ${assignments} WHERE id = ${id} RETURNING ${columnsOf(messagesOf(context))}`,
  );
  return row;
}

export function rescheduled(context: Context, time: string | null): Sql {
  const { status, dueAt, expiresAt } = timing(time, context.settings);
  return sql`status = ${status}, due_at = ${dueAt}, expires_at = ${expiresAt}`;
}

export function updateMessage(context: Context, target: Target, input: Values): Promise<Message> {
  return changeMessage(context, target, WAITING, 'changed', async (inner, current) => {
    const draft = draftOf(context, CONTENT_FIELDS, input, false);
    const keepsRecipient = input.to === undefined && input.customerId === undefined;
    // Sending it elsewhere would be a way to read it.
    if (!keepsRecipient) requireScope(context, messagesOf(context).readScope);
    const { to, customerId } = await checkDraft(inner, draft, keepsRecipient ? current : undefined);
    const content: Content = { ...current, ...draft.values };
    const { encoding, segments } = sizeOf(content.body);
    // The lock keeps the customer's number from changing unseen.
    const recipient = sql`"to" = ${to}, marquee_follows = ${Boolean(input.customerId)},
      customer_id = (SELECT id FROM customer WHERE id = ${customerId} FOR KEY SHARE),`;
    const turn = sql`marquee_turn = greatest(${content.sendAt}::timestamptz, now()),`;
    const changed = await assign(
      inner,
      current.id,
      sql`
      ${keepsRecipient ? NOTHING : recipient} ${content.sendAt === current.sendAt ? NOTHING : turn}
      body = ${content.body}, encoding = ${encoding}, segments = ${segments},
      about_id = ${content.aboutId}, send_at = ${content.sendAt}::timestamptz, detail = 'Edited.',
      ${rescheduled(context, content.sendAt)}`,
    );
    await queueMessages(inner.db, [{ id: current.id }]);
    await spendSegments(inner.db, context, segments - current.segments);
    return changed;
  });
}

export function cancelMessage(context: Context, id: string): Promise<Message> {
  return changeMessage(context, { id }, WAITING, 'canceled', (inner) =>
    assign(inner, id, sql`status = 'CANCELED', detail = NULL`),
  );
}

export async function deleteMessage(context: Context, id: string): Promise<string> {
  const statuses = ALL_STATUSES.filter((status) => status !== 'SENDING');
  await changeMessage(context, { id }, statuses, 'deleted', async (inner, current) => {
    await inner.db.message.deleteMany({ where: { id } });
    return current;
  });
  return id;
}
