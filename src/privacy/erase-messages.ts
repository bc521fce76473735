// Takes a person out of the messages, the consents, and the broadcasts that have yet to make theirs.

import { idsOf } from '../common/collections.js';
import type { Queryable } from '../common/sql.js';
import type { RenderedMessage } from '../messaging/broadcasts/audience.js';
import type { Person } from './person.js';

export async function eraseFromBroadcasts(tx: Queryable, { customerIds }: Person): Promise<void> {
  const batches = await tx.$queryRaw<{ broadcastId: string; position: number; recipients: string }[]>`
    SELECT broadcast_id AS "broadcastId", position, recipients FROM broadcast_batch
    WHERE EXISTS (SELECT FROM unnest(${customerIds}::text[]) id WHERE strpos(recipients, id) > 0)
    ORDER BY broadcast_id, position FOR UPDATE`;
  for (const { recipients, ...where } of batches) {
    const others = (JSON.parse(recipients) as RenderedMessage[]).filter(
      ({ customerId }) => !customerIds.includes(customerId),
    );
    await tx.broadcastBatch.updateMany({
      where,
      data: { size: others.length, recipients: JSON.stringify(others) },
    });
  }
}

/** Returns how many it erased. What another customer wrote while the number was theirs is left to them. */
export async function eraseMessages(tx: Queryable, { customerIds, numbers }: Person): Promise<number> {
  const erased = await tx.$queryRaw<{ id: string }[]>`
    DELETE FROM message WHERE id IN (
      SELECT id FROM message WHERE customer_id = ANY(${customerIds}::text[]) OR marquee_former_customer_id = ANY(${customerIds}::text[])
        OR (marquee_party = ANY(${numbers}::text[]) AND NOT (marquee_is_apart AND customer_id IS NOT NULL))
      ORDER BY id FOR UPDATE
    ) RETURNING id`;
  const ids = idsOf(erased);
  // A key stays, so that a repeated call sends nothing, unless the key itself holds the number.
  await tx.idempotencyKey.updateMany({ where: { recordId: { in: ids } }, data: { contentHash: '' } });
  await tx.$executeRaw`
    DELETE FROM idempotency_key WHERE record_id = ANY(${ids}::text[])
      AND EXISTS (SELECT FROM unnest(${numbers}::text[]) number WHERE strpos(key, right(number, 7)) > 0)`;
  return ids.length;
}

/** The table `opt_out` is left as it is, and is all that a later send is checked against. */
export async function eraseConsents(tx: Queryable, { numbers }: Person): Promise<void> {
  await tx.$executeRaw`
    DELETE FROM marquee_consent WHERE marquee_phone_key(phone) IN (SELECT marquee_phone_key(number) FROM unnest(${numbers}::text[]) number)`;
}
