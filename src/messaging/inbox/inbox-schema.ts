import { clientError } from '../../common/client-error.js';
import { badArgument, REQUIRED, ValidationIssue } from '../../fields/errors.js';
import type { Builder } from '../../graphql/builder.js';
import type { Context } from '../../graphql/context.js';
import { type List, openList } from '../../records/list/list.js';
import type { ListArguments } from '../../records/list/plan.js';
import { connectionType, defineConnection } from '../../records/schema/connections.js';
import { recordType } from '../../records/schema/objects.js';
import { forwardPaging, listArguments } from '../../records/schema/queries.js';
import { lockRecord } from '../../records/write/locks.js';
import { maskRecord, requireWritable, requireWrite } from '../../records/write/permissions.js';
import { inRestartableTransaction } from '../../records/write/transaction.js';
import { requireNumber } from '../consent/numbers.js';
import { customersOf } from '../customer.js';
import { receive } from '../delivery/inbound.js';
import { cleanBody, type Message, messagesOf } from '../messages/message.js';
import { sandbox } from '../providers/index.js';
import {
  type Conversation,
  countUnread,
  customerWith,
  findConversation,
  markRead,
  openInbox,
  partyRelation,
  readSender,
} from './conversations.js';

function messagesIn(context: Context, { phone }: Conversation, args: ListArguments): Promise<List<Message>> {
  const messages = messagesOf(context);
  return openList(context, messages, args, { id: phone, kind: messages, relation: partyRelation(context) });
}

export function addInbox(builder: Builder): void {
  addSimulatedReplies(builder);
  const { model } = builder;
  const messages = messagesOf(builder);
  const ConversationType = builder.objectRef<Conversation>(model.freeName('Conversation')).implement({
    description: 'The messages to and from one number that has written to you.',
    fields: (t) => ({
      phone: t.exposeString('phone', {
        description: 'The number, in E.164 form, or a sender such as a short code.',
      }),
      customer: t.field({
        type: recordType(builder, customersOf(builder)),
        nullable: true,
        description:
          'The customer who has this number. Null for a stranger. Needs the scope `customers:read`.',
        resolve: ({ phone }, _args, context) => customerWith(context, phone),
      }),
      lastMessage: t.field({
        type: recordType(builder, messages),
        description: 'The latest message, in either direction.',
        async resolve(conversation, _args, context) {
          const page = await messagesIn(context, conversation, { last: 1 });
          return (await page.rows())[0] as Message;
        },
      }),
      unread: t.int({
        description: 'How many of its inbound messages came after the last `markRead`.',
        resolve: ({ phone }, _args, context) => countUnread(context, phone),
      }),
      messages: t.field({
        type: connectionType(builder, messages),
        description: 'Its messages, in both directions.',
        args: listArguments(builder, t.arg, messages),
        resolve: (conversation, args, context) => messagesIn(context, conversation, args as ListArguments),
      }),
    }),
  });
  const Conversations = defineConnection(builder, ConversationType);
  const needs = `Needs the scope \`${messages.readScope}\`.`;
  const phone = { required: true, description: 'The number, in any common spelling.' } as const;

  builder.queryFields((t) => ({
    [model.freeName('conversations')]: t.field({
      type: Conversations,
      description: `Lists who has written, customer or not, the latest conversation first. ${needs}`,
      args: {
        unread: t.arg.boolean({
          description: 'True gives only those with unread messages, and false only the others.',
        }),
        ...forwardPaging(t.arg),
      },
      resolve: (_root, args, context) => openInbox(context, args),
    }),
    [model.freeName('conversation')]: t.field({
      type: ConversationType,
      nullable: true,
      description: `The conversation with one number. Null if it has never written. ${needs}`,
      args: { phone: t.arg.string(phone) },
      resolve: (_root, args, context) => findConversation(context, readSender(context, args.phone)),
    }),
  }));
  builder.mutationField(model.freeName('markRead'), (t) =>
    t.field({
      type: ConversationType,
      nullable: true,
      description: `Marks all that a number has written as read, for every caller. Null if it has never written. ${needs}`,
      args: { phone: t.arg.string(phone) },
      resolve: (_root, args, context) => markRead(context, args.phone),
    }),
  );
}

async function simulateReply(context: Context, typed: string, text: string): Promise<Message> {
  const { settings } = context;
  const messages = messagesOf(context);
  requireWrite(context, messages);
  if (!settings.smsProviders.includes(sandbox.name))
    throw clientError('FORBIDDEN', 'A reply can be simulated only while the SMS provider is the sandbox.');
  const from = requireNumber(typed, settings, 'from');
  const body = cleanBody(text) ?? REQUIRED;
  if (body instanceof ValidationIssue) throw badArgument('body', body);

  const stored = await inRestartableTransaction(context, async (inner) => {
    const id = await receive(inner.db, settings, sandbox.name, { from, to: sandbox.name, body });
    await requireWritable(inner, messages, [id]);
    return lockRecord(inner, messages, { id });
  });
  return maskRecord(context, messages, stored, ['createdAt', 'direction', 'status', 'body', 'mayBeOptOut']);
}

function addSimulatedReplies(builder: Builder): void {
  builder.mutationField(builder.model.freeName('simulateReply'), (t) =>
    t.field({
      type: recordType(builder, messagesOf(builder)),
      nullable: true,
      description:
        'Takes in a text as if a phone had sent it, so STOP opts the number out. Works only with the sandbox. Needs the scope `messages:send`.',
      args: {
        from: t.arg.string({ required: true, description: 'The number that writes.' }),
        body: t.arg.string({ required: true, description: 'What it writes.' }),
      },
      resolve: (_root, { from, body }, context) => simulateReply(context, from, body),
    }),
  );
}
