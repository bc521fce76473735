import { REQUIRED, ValidationIssue } from '../../fields/validation-issue.js';
import type { Builder } from '../../graphql/builder.js';
import type { Context } from '../../graphql/context.js';
import { clientError } from '../../graphql/errors.js';
import { badInput } from '../../records/field-errors.js';
import { recordType } from '../../records/schema/objects.js';
import { lockRecord } from '../../records/write/locks.js';
import { asWriterSees, requireWritable, requireWrite } from '../../records/write/permissions.js';
import { inRestartableTransaction } from '../../records/write/transaction.js';
import { receive } from '../delivery/inbound.js';
import { cleanBody, type Message, messagesOf } from '../messages/message.js';
import { sandbox } from '../providers/sandbox.js';
import { requireNumber } from './numbers.js';

async function simulateReply(context: Context, typed: string, text: string): Promise<Message> {
  const { settings } = context;
  const messages = messagesOf(context);
  requireWrite(context, messages);
  if (!settings.smsProviders.includes(sandbox.name))
    throw clientError('FORBIDDEN', 'A reply can be simulated only while the SMS provider is the sandbox.');
  const from = requireNumber(typed, settings, 'from');
  const body = cleanBody(text) ?? REQUIRED;
  if (body instanceof ValidationIssue) throw badInput([body.at(['body'])]);

  const stored = await inRestartableTransaction(context, async (inner) => {
    const id = await receive(inner.db, settings, sandbox.name, { from, to: sandbox.name, body });
    await requireWritable(inner, messages, [id]);
    return lockRecord(inner, messages, { id });
  });
  return asWriterSees(context, messages, stored, ['createdAt', 'direction', 'status', 'body', 'mayBeOptOut']);
}

export function addSimulatedReplies(builder: Builder): void {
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
