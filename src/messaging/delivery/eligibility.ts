import { idsOf } from '../../common/collections.js';
import { type Sql, sql } from '../../common/sql.js';
import type { Services } from '../../graphql/context.js';
import { IS_WAITING, queueMessages } from '../messages/outbox.js';
import { type QuietPeriod, quietPeriodFor } from '../quiet-hours.js';
import { defer, isBlocked, wakeNext } from './recipient-order.js';

export const IS_DUE: Sql = sql`${IS_WAITING} AND due_at <= now() AND expires_at > now()`;

type Postponed = QuietPeriod & { id: string };

interface Due {
  id: string;
  to: string;
  isBroadcast: boolean;
  isBlocked: boolean;
  now: Date;
}

/**
 * Finds which of these messages may go now, and gives the number of each. One that is due, but must wait for quiet hours
 * or for an earlier text, gets a later job.
 */
export async function checkEligibility(services: Services, ids: string[]): Promise<Map<string, string>> {
  const { db, settings } = services;
  const due = await db.$queryRaw<Due[]>(sql`
    SELECT id, "to", broadcast_id IS NOT NULL AS "isBroadcast", ${isBlocked(settings)} AS "isBlocked", now()
    FROM message t WHERE id = ANY(${ids}::text[]) AND ${IS_DUE}`);
  const eligible = new Map<string, string>();
  const postponed: Postponed[] = [];
  const blocked: Due[] = [];
  for (const message of due) {
    const { id, to, isBroadcast, now } = message;
    const quiet = isBroadcast && settings.quietHours && quietPeriodFor(to, settings.quietHours, now);
    if (quiet) postponed.push({ id, ...quiet });
    else if (message.isBlocked) blocked.push(message);
    else eligible.set(id, to);
  }
  if (postponed.length > 0) await postpone(services, postponed);
  if (blocked.length > 0) await defer(services, blocked);
  return eligible;
}

/**
 * Puts messages off until their quiet period ends, and their expiry by as long. One with no known end is looked at again each
 * hour, since its number or the setting may change, and expires as usual.
 */
async function postpone(services: Services, held: Postponed[]): Promise<void> {
  const ids = idsOf(held);
  await services.db.$transaction(async (tx) => {
    // The history takes in a change of status by itself, but not a new reason for the same one.
    await tx.$executeRaw(sql`
      WITH locked AS (
        SELECT id FROM message WHERE id = ANY(${ids}::text[]) AND ${IS_WAITING} AND due_at <= now()
        ORDER BY id FOR NO KEY UPDATE
      )
      UPDATE message m SET status = 'SCHEDULED', detail = held.detail,
        due_at = coalesce("endsAt", now() + interval '1 hour'),
        expires_at = expires_at + (coalesce("endsAt", now()) - now()),
        events = CASE WHEN status <> 'SCHEDULED' OR m.detail = held.detail THEN events ELSE events || jsonb_build_object(
          'status', status, 'at', ${new Date().toISOString()}::text, 'detail', held.detail) END
      FROM json_to_recordset(${JSON.stringify(held)}::json) AS held(id text, "endsAt" timestamptz, detail text)
      WHERE m.id = ANY(ARRAY(SELECT id FROM locked)) AND m.id = held.id`);
    await queueMessages(tx, held);
  });
  await wakeNext(services, ids);
}
