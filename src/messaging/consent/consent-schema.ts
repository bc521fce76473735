import { raw, type Sql, sql } from '../../common/sql.js';
import { BOOLEAN } from '../../fields/boolean.js';
import { enumeration } from '../../fields/choice.js';
import { DATE_TIME } from '../../fields/date-time.js';
import { readOnly } from '../../fields/field.js';
import type { Builder } from '../../graphql/builder.js';
import { type Context, requireScope } from '../../graphql/context.js';
import { fetchRows } from '../../graphql/database-reads.js';
import { allowedRows } from '../../records/list/where.js';
import { findRecord } from '../../records/read.js';
import { requireRead } from '../../records/read-permissions.js';
import { isRestricted } from '../../records/row-rules.js';
import { recordType, storedFields } from '../../records/schema/objects.js';
import { transact } from '../../records/write/transaction.js';
import { messagesOf } from '../messages/message.js';
import { formsOf, requireNumber } from './numbers.js';
import { type Consent, isSameNumber, recordConsent, SOURCES } from './record.js';

/** Under a row rule, a caller sees the consents of a number only if they see one of its messages. */
function isVisible(context: Context, phone: string): Sql {
  const messages = messagesOf(context);
  if (!isRestricted(context, messages)) return sql`TRUE`;
  return sql`EXISTS (
    SELECT FROM message t
    WHERE t.marquee_party = ANY(${formsOf(phone)}::text[])
      AND ${allowedRows(context, messages)})`;
}

function findConsents(context: Context, typed: string): Promise<Consent[]> {
  requireRead(context, messagesOf(context));
  context.reads.wholeTable('marquee_consent');
  const phone = requireNumber(typed, context.settings);
  return fetchRows(
    context,
    sql`
    SELECT opted_out AS "optedOut", ${raw(DATE_TIME.select('c.at'))} AS at, source, message_id AS "messageId"
    FROM marquee_consent c WHERE ${isSameNumber(sql`c.phone`, sql`${phone}`)} AND ${isVisible(context, phone)}
    ORDER BY c.at, c.id`,
  );
}

export function addConsents(builder: Builder): void {
  addOptOuts(builder);
  const { model } = builder;
  const source = enumeration(model.freeName('ConsentSource'), 'How an opt-out or an opt-in came.', SOURCES);
  const ConsentType = builder.objectRef<Consent>(model.freeName('Consent')).implement({
    description: 'An opt-out or an opt-in.',
    fields: (t) => ({
      ...storedFields(builder, t, {
        optedOut: readOnly(BOOLEAN, 'True for an opt-out, and false for an opt-in.'),
        at: readOnly(DATE_TIME, 'When it was said.'),
        source: readOnly(source, 'How it came.'),
      }),
      message: t.field({
        type: recordType(builder, messagesOf(builder)),
        nullable: true,
        description:
          'The reply that said it, or the message that the provider refused. Null once that is deleted.',
        resolve: ({ messageId }, _args, context) =>
          findRecord(context, messagesOf(context), messageId ?? null),
      }),
    }),
  });

  builder.queryField(model.freeName('consents'), (t) =>
    t.field({
      type: [ConsentType],
      description:
        'Every opt-out and opt-in of a number, oldest first. The last one stands. Needs the scope `messages:read`.',
      args: { phone: t.arg.string({ required: true, description: 'The number, in any of its forms.' }) },
      resolve: (_root, { phone }, context) => findConsents(context, phone),
    }),
  );
}

async function setConsent(context: Context, typed: string, optedOut: boolean): Promise<true> {
  requireScope(context, 'messages:send');
  const phone = requireNumber(typed, context.settings);
  await transact(context, ({ db }) => recordConsent(db, [phone], { optedOut, source: 'API' }));
  return true;
}

function addOptOuts(builder: Builder): void {
  builder.mutationFields((t) => {
    const mutation = (optedOut: boolean, description: string) =>
      t.boolean({
        description: `${description} Answers true. Needs the scope \`messages:send\`.`,
        args: { phone: t.arg.string({ required: true, description: "Any number, a customer's or not." }) },
        resolve: (_root, { phone }, context) => setConsent(context, phone, optedOut),
      });
    return {
      optOut: mutation(true, 'Stops all messages to a number, those already queued too.'),
      optIn: mutation(false, 'Allows messages to a number again.'),
    };
  });
}
