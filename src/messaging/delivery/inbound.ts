import type { Database } from '../../database/client.js';
import { sql } from '../../database/sql.js';
import { readPhone } from '../../model/phone.js';
import { newId } from '../../records/write/statements.js';
import type { Settings } from '../../settings.js';
import { message } from '../messages/message.js';
import { setOptedOut } from '../opt-outs.js';
import type { Inbound } from '../providers/provider.js';
import { sizeOf } from '../segments.js';
import { storable } from './reports.js';

const STOP = /^(stop|stopall|unsubscribe|cancel|end|quit|revoke|optout)[.!]*$/i;
const START = /^(start|unstop)[.!]*$/i;

/**
 * Networks give a number with a plus, without one, or in national form. Anything else, such as a
 * short code, is kept as it came.
 */
function normalize(address: string, { phoneRegion }: Settings): string {
  const text = storable(address).trim().slice(0, 100);
  const readings = [readPhone(text, phoneRegion), readPhone(`+${text.replace(/^00/, '')}`)];
  return readings.find((reading) => typeof reading === 'string') ?? text;
}

/** Stores a text from a phone, and acts on STOP and START. A repeat of one does nothing. */
export function receive(db: Database, settings: Settings, provider: string, inbound: Inbound): Promise<void> {
  const id = newId(message);
  const [from, to] = [normalize(inbound.from, settings), normalize(inbound.to, settings)];
  const body = storable(inbound.body).trim();
  const key = inbound.providerMessageId ? storable(inbound.providerMessageId).slice(0, 200) : null;
  const optsOut = inbound.optsOut ?? (STOP.test(body) ? true : START.test(body) ? false : undefined);
  const { encoding, segments } = sizeOf(body);

  return db.$transaction(async (tx) => {
    if (key) {
      const data = { purpose: `inbound ${provider}`, key, contentHash: '', recordId: id };
      if ((await tx.idempotencyKey.createMany({ data, skipDuplicates: true })).count === 0) return;
    }
    await tx.$executeRaw(sql`
      INSERT INTO message (id, direction, status, "from", "to", body, encoding, segments, provider, provider_message_id, customer_id)
      VALUES (${id}, 'INBOUND', 'RECEIVED', ${from}, ${to}, ${body}, ${encoding}, ${segments}, ${provider}, ${key},
        (SELECT id FROM customer WHERE phone = ${from} FOR KEY SHARE))`);
    if (optsOut !== undefined) await setOptedOut(tx, from, optsOut);
  });
}
