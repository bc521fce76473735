import { type Database, type Queryable, sql } from '../../common/sql.js';
import { readDateTime } from '../../fields/parsing/formats.js';
import { readPhone } from '../../fields/parsing/phones.js';
import { newId } from '../../records/write/statements.js';
import type { Settings } from '../../settings.js';
import { checkRecipient } from '../consent/destinations.js';
import { type Intent, intentOf } from '../consent/intent.js';
import { formsOf, readAddress } from '../consent/numbers.js';
import { isSameNumber, recordConsent } from '../consent/record.js';
import { type Media, message } from '../messages/message.js';
import { addToOutbox } from '../messages/outbox.js';
import type { Inbound } from '../providers/provider.js';
import { sizeOf } from '../sms-segments.js';
import { storable } from './status-updates.js';

/** Clients will make links of these, so only web addresses are kept. */
function mediaOf({ media = [] }: Inbound): Media[] {
  return media
    .filter(({ url }) => /^https?:\/\//i.test(url))
    .map(({ url, contentType }) => ({
      url: storable(url),
      contentType: contentType ? storable(contentType) : null,
    }));
}

function intentFrom(sender: string, { optsOut, body }: Inbound): Intent | undefined {
  const reported = optsOut ? 'stop' : 'start';
  const intent = typeof optsOut === 'boolean' ? reported : intentOf(body);
  if (sender.startsWith('+')) return intent;
  // Only a person can tell whose number this is.
  return intent === 'stop' || intent === 'maybe stop' ? 'maybe stop' : undefined;
}

function timeOf({ receivedAt }: Inbound): string | undefined {
  return receivedAt ? readDateTime(new Date(receivedAt).toJSON() ?? '') : undefined;
}

type Customer = { id: string; phone: string };

async function findCustomer(tx: Queryable, phone: string): Promise<Customer | undefined> {
  const [customer] = await tx.$queryRaw<Customer[]>`
    SELECT id, phone FROM customer WHERE phone = ANY(${formsOf(phone)}::text[])
    ORDER BY phone = ${phone} DESC LIMIT 1 FOR KEY SHARE`;
  return customer;
}

/** Stores a text from a phone, acts on what it asks for, and returns its id. A repeat of one does nothing. */
export function receive(
  db: Database,
  settings: Settings,
  provider: string,
  inbound: Inbound,
): Promise<string> {
  const id = newId(message);
  const read = (address: string): string =>
    readAddress(storable(address).trim().slice(0, 100), inbound.numberFormat, settings.phoneRegion);
  const [sender, to] = [read(inbound.from), read(inbound.to)];
  const body = storable(inbound.body).trim();
  const key = inbound.providerMessageId ? storable(inbound.providerMessageId).slice(0, 200) : null;
  const intent = intentFrom(sender, inbound);
  const { encoding, segments } = sizeOf(body);
  const help = intent === 'help' && !inbound.isAnswered ? settings.smsHelpText : undefined;

  return db.$transaction(async (tx) => {
    if (key) {
      const claim = { purpose: `inbound ${provider}`, key };
      const data = { ...claim, contentHash: '', recordId: id };
      if ((await tx.idempotencyKey.createMany({ data, skipDuplicates: true })).count === 0)
        return (await tx.idempotencyKey.findFirstOrThrow({ where: claim })).recordId;
    }
    // A customer's conversation stays under the form of the number that they are stored with.
    const { id: customerId = null, phone: from = sender } = (await findCustomer(tx, sender)) ?? {};
    const answer = help && (await mayAutoReply(tx, settings, from)) ? help : undefined;
    await tx.$executeRaw(sql`
      INSERT INTO message (
        id, direction, status, "from", "to", body, encoding, segments, provider, provider_message_id, customer_id,
        marquee_media, marquee_may_be_opt_out, marquee_is_answered
      ) VALUES (
        ${id}, 'INBOUND', 'RECEIVED', ${from}, ${to}, ${body}, ${encoding}, ${segments}, ${provider}, ${key}, ${customerId},
        ${JSON.stringify(mediaOf(inbound))}::jsonb, ${intent === 'maybe stop'}, ${answer !== undefined})`);
    if (intent === 'stop' || intent === 'start') {
      const optedOut = intent === 'stop';
      await recordConsent(tx, [from], { optedOut, source: 'REPLY', messageId: id, at: timeOf(inbound) });
    }
    if (answer) {
      const outbound = { id: newId(message), to: from, body: answer, customerId };
      await addToOutbox(tx, settings, [outbound], { aboutId: null, sendAt: null });
    }
    return id;
  });
}

/**
 * Whether a number may get an automatic answer now. One a day ends any exchange with another machine, or with
 * ourselves. The answer holds until the transaction ends.
 */
async function mayAutoReply(tx: Queryable, settings: Settings, phone: string): Promise<boolean> {
  if (readPhone(phone) !== phone) return false;
  await tx.$executeRaw`SELECT marquee_lock_number(${phone})`;
  const answered = await tx.$queryRaw<unknown[]>(sql`
    SELECT id FROM message
    WHERE marquee_is_answered AND ${isSameNumber(sql`"from"`, sql`${phone}`)} AND created_at > now() - interval '24 hours'`);
  return answered.length === 0 && !(await checkRecipient({ db: tx, settings }, phone));
}
