import { sql } from '../common/sql.js';
import type { Queryable } from '../database/client.js';
import { ValidationIssue } from '../fields/validation-issue.js';
import type { Builder } from '../graphql/builder.js';
import { type Context, requireScope } from '../graphql/context.js';
import { transact } from '../records/write/transaction.js';
import type { Settings } from '../settings.js';
import { checkDestination } from './consent/countries.js';
import { requireNumber } from './consent/numbers.js';
import { hasOptedOut, recordConsent } from './consent/record.js';

export const OPTED_OUT = new ValidationIssue('OPTED_OUT', 'has opted out of messages');

export async function isOptedOut(db: Queryable, phone: string): Promise<boolean> {
  const [{ found }] = await db.$queryRaw<[{ found: boolean }]>(
    sql`SELECT ${hasOptedOut(sql`${phone}`)} AS found`,
  );
  return found;
}

/** What keeps a number from being texted, if anything does. */
export async function checkRecipient(
  { db, settings }: { db: Queryable; settings: Settings },
  phone: string,
): Promise<ValidationIssue | undefined> {
  return (await isOptedOut(db, phone)) ? OPTED_OUT : checkDestination(phone, settings);
}

async function setConsent(context: Context, typed: string, optedOut: boolean): Promise<true> {
  requireScope(context, 'messages:send');
  const phone = requireNumber(typed, context.settings);
  await transact(context, ({ db }) => recordConsent(db, [phone], { optedOut, source: 'API' }));
  return true;
}

export function addOptOuts(builder: Builder): void {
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
