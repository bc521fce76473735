import { ChangeStream, Gap } from '../../database/change-stream.js';
import { badArgument, ValidationIssue } from '../../fields/errors.js';
import { readOnly } from '../../fields/field.js';
import { INTEGER } from '../../fields/number.js';
import { checkText } from '../../fields/text.js';
import type { Builder } from '../../graphql/builder.js';
import type { Values } from '../../model/kind.js';
import { findRecord } from '../../records/read.js';
import { requireRead } from '../../records/read-permissions.js';
import { derivedInput, whereType } from '../../records/schema/filters.js';
import { IF_VERSION, inputFields } from '../../records/schema/inputs.js';
import { recordType, storedFields } from '../../records/schema/objects.js';
import { noSuchRecord } from '../../records/write/locks.js';
import { nonGsmCharacters, type Size, sizeOf } from '../sms-segments.js';
import { retryMessage, retryMessages } from './manual-retry.js';
import { BODY_LENGTH, ENCODING, messagesOf } from './message.js';
import {
  CONTENT_FIELDS,
  cancelMessage,
  checkSend,
  deleteMessage,
  SEND_FIELDS,
  sendMessage,
  updateMessage,
} from './sending.js';

export const NEEDS_SEND = 'Needs the scope `messages:send`.';

function addPreview(builder: Builder): void {
  const MessagePreview = builder.objectRef<Size & { body: string }>('MessagePreview').implement({
    description: 'How a text would travel.',
    fields: (t) => ({
      ...storedFields(builder, t, {
        encoding: readOnly(ENCODING, 'Its encoding.'),
        segments: readOnly(INTEGER, 'How many parts it takes.'),
      }),
      nonGsmCharacters: t.stringList({
        description: 'The characters that force `UCS2`, each once.',
        resolve: ({ body }) => nonGsmCharacters(body),
      }),
    }),
  });

  builder.queryField('previewMessage', (t) =>
    t.field({
      type: MessagePreview,
      description: 'Measures a text without sending it. Needs no scope.',
      args: {
        body: t.arg.string({ required: true, description: 'The text. An empty one takes no segments.' }),
      },
      resolve(_root, args) {
        const body = checkText(args.body.trim(), BODY_LENGTH) ?? '';
        if (body instanceof ValidationIssue) throw badArgument('body', body);
        return { body, ...sizeOf(body) };
      },
    }),
  );
}

export function addMessageOperations(builder: Builder): void {
  addMessageChanges(builder);
  addPreview(builder);
  const SendInput = derivedInput(builder, 'SendMessageInput', 'A message to send.', (t) =>
    inputFields(builder, t, SEND_FIELDS, true),
  );
  const UpdateInput = derivedInput(
    builder,
    'UpdateMessageInput',
    'Changes to a message. A field left out stays.',
    (t) => inputFields(builder, t, CONTENT_FIELDS, false),
  );

  builder.mutationFields((t) => {
    const result = { type: recordType(builder, messagesOf(builder)), nullable: true } as const;
    const id = () => t.arg.id({ required: true, description: "The message's id." });
    return {
      sendMessage: t.field({
        ...result,
        description: `Stores a message and queues it. ${NEEDS_SEND}`,
        args: {
          input: t.arg({ type: SendInput, required: true, description: 'What to send, and to whom.' }),
        },
        extensions: { checkArguments: ({ input }, context) => checkSend(context, (input ?? {}) as Values) },
        resolve: (_root, { input }, context) => sendMessage(context, input),
      }),
      updateMessage: t.field({
        ...result,
        description: `Changes a message that is \`SCHEDULED\` or \`QUEUED\`. ${NEEDS_SEND}`,
        args: {
          id: id(),
          input: t.arg({ type: UpdateInput, required: true, description: 'The fields to change.' }),
          ifVersion: t.arg.int({ description: IF_VERSION }),
        },
        resolve: (_root, args, context) => updateMessage(context, args, args.input),
      }),
      cancelMessage: t.field({
        ...result,
        description: `Stops a message that is \`SCHEDULED\` or \`QUEUED\`. ${NEEDS_SEND}`,
        args: { id: id() },
        resolve: (_root, args, context) => cancelMessage(context, args.id),
      }),
      retryMessage: t.field({
        ...result,
        description: `Queues a \`FAILED\` or \`UNKNOWN\` message again. An unknown one may then arrive twice. ${NEEDS_SEND}`,
        args: { id: id() },
        resolve: (_root, args, context) => retryMessage(context, args.id),
      }),
      [builder.model.freeName('retryMessages')]: t.int({
        nullable: true,
        description:
          'Queues again the `FAILED` and `UNKNOWN` messages that match, and answers how many. It leaves out those that `retryMessage` would refuse. Needs the scopes `messages:send` and `messages:read`.',
        args: {
          where: t.arg({
            type: whereType(builder, messagesOf(builder)),
            required: true,
            description: 'Which messages. An unknown one may arrive twice, so consider a filter on `status`.',
          }),
          maxMessages: t.arg.int({
            required: true,
            description: 'Refuse if there are more: a guard against a wrong filter.',
          }),
        },
        resolve: (_root, args, context) => retryMessages(context, args.where, args.maxMessages),
      }),
      deleteMessage: t.id({
        nullable: true,
        description: `Deletes a message, unless it is \`SENDING\`. An unsent one is never sent. ${NEEDS_SEND}`,
        args: { id: id() },
        resolve: (_root, args, context) => deleteMessage(context, args.id),
      }),
    };
  });
}

function addMessageChanges(builder: Builder): void {
  const messages = messagesOf(builder);
  builder.subscriptionField('messageChanged', (t) =>
    t.field({
      type: recordType(builder, messages),
      description:
        'Gives a message as it is now, each time that one is made or changed. Needs the scope `messages:read`.',
      args: { id: t.arg.id({ description: 'The message to watch. By default, all.' }) },
      subscribe(_root, { id }, context) {
        requireRead(context, messages);
        return new ChangeStream(context.feed, (change) => {
          if (change.table !== messages.tableName || change.action === 'DELETED') return undefined;
          if (change.action === 'BULK') return id ? { ...change, id } : new Gap();
          return !id || change.id === id ? change : undefined;
        });
      },
      async resolve({ id = '' }, _args, context) {
        const message = await findRecord(context, messages, id);
        if (!message) throw noSuchRecord(messages, id);
        return message;
      },
    }),
  );
}
