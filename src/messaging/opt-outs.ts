import type { Queryable } from '../database/client.js';
import type { Builder } from '../graphql/builder.js';
import { type Context, requireScope } from '../graphql/context.js';
import { readPhone } from '../model/phone.js';
import { Problem } from '../model/problems.js';
import { badInput } from '../records/field-errors.js';

export const OPTED_OUT = new Problem('OPTED_OUT', 'has opted out of messages');

export async function setOptedOut(db: Queryable, phone: string, optedOut: boolean): Promise<void> {
  if (optedOut) await db.optOut.createMany({ data: { phone }, skipDuplicates: true });
  else await db.optOut.deleteMany({ where: { phone } });
}

export async function isOptedOut(db: Queryable, phone: string): Promise<boolean> {
  return (await db.optOut.count({ where: { phone } })) > 0;
}

async function choose(context: Context, typed: string, optedOut: boolean): Promise<true> {
  requireScope(context, 'messages:send');
  const phone = readPhone(typed, context.settings.phoneRegion);
  if (phone instanceof Problem) throw badInput([phone.at(['phone'])]);
  await setOptedOut(context.db, phone, optedOut);
  return true;
}

export function addOptOuts(builder: Builder): void {
  builder.mutationFields((t) => {
    const choice = (optedOut: boolean, description: string) =>
      t.boolean({
        description: `${description} Answers true. Needs the scope \`messages:send\`.`,
        args: { phone: t.arg.string({ required: true, description: "Any number, a customer's or not." }) },
        resolve: (_root, { phone }, context) => choose(context, phone, optedOut),
      });
    return {
      optOut: choice(true, 'Stops all messages to a number, those already queued too.'),
      optIn: choice(false, 'Allows messages to a number again.'),
    };
  });
}
