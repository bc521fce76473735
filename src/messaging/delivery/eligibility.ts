import { type Sql, sql } from '../../common/sql.js';
import type { Database } from '../../database/client.js';
import type { Settings } from '../../settings.js';
import { IS_WAITING } from '../messages/outbox.js';
import { postpone } from '../quiet-hours/postpone.js';
import { type QuietPeriod, quietPeriodFor } from '../quiet-hours/quiet-period.js';
import { defer, isBlocked, wakeNext } from './recipient-order.js';

export const IS_DUE: Sql = sql`${IS_WAITING} AND due_at <= now() AND expires_at > now()`;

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
export async function checkEligibility(
  db: Database,
  settings: Settings,
  ids: string[],
): Promise<Map<string, string>> {
  const due = await db.$queryRaw<Due[]>(sql`
    SELECT id, "to", broadcast_id IS NOT NULL AS "isBroadcast", ${isBlocked(settings)} AS "isBlocked", now()
    FROM message t WHERE id = ANY(${ids}::text[]) AND ${IS_DUE}`);
  const eligible = new Map<string, string>();
  const postponed: (QuietPeriod & { id: string })[] = [];
  const blocked: Due[] = [];
  for (const message of due) {
    const { id, to, isBroadcast, now } = message;
    const quiet = isBroadcast && settings.quietHours && quietPeriodFor(to, settings.quietHours, now);
    if (quiet) postponed.push({ id, ...quiet });
    else if (message.isBlocked) blocked.push(message);
    else eligible.set(id, to);
  }
  if (postponed.length > 0) {
    await postpone(db, postponed);
    await wakeNext(
      db,
      settings,
      postponed.map(({ id }) => id),
    );
  }
  if (blocked.length > 0) await defer(db, settings, blocked);
  return eligible;
}
