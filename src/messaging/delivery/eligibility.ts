import { type Sql, sql } from '../../common/sql.js';
import type { Database } from '../../database/client.js';
import type { Settings } from '../../settings.js';
import { IS_WAITING } from '../messages/outbox.js';
import { holdForTheNight } from '../quiet-hours/postpone.js';
import { type Night, nightFor } from '../quiet-hours/quiet-period.js';
import { callNext, isBehind, park } from './recipient-order.js';

export const IS_DUE: Sql = sql`${IS_WAITING} AND due_at <= now() AND expires_at > now()`;

interface Due {
  id: string;
  to: string;
  isBroadcast: boolean;
  isBehind: boolean;
  now: Date;
}

/**
 * Finds which of these messages may go now, and gives the number of each. One that is due, but must wait for the morning
 * or for an earlier text, gets a later job.
 */
export async function clearForSending(
  db: Database,
  settings: Settings,
  ids: string[],
): Promise<Map<string, string>> {
  const due = await db.$queryRaw<Due[]>(sql`
    SELECT id, "to", broadcast_id IS NOT NULL AS "isBroadcast", ${isBehind(settings)} AS "isBehind", now()
    FROM message t WHERE id = ANY(${ids}::text[]) AND ${IS_DUE}`);
  const cleared = new Map<string, string>();
  const held: (Night & { id: string })[] = [];
  const behind: Due[] = [];
  for (const message of due) {
    const { id, to, isBroadcast, now } = message;
    const night = isBroadcast && settings.quietHours && nightFor(to, settings.quietHours, now);
    if (night) held.push({ id, ...night });
    else if (message.isBehind) behind.push(message);
    else cleared.set(id, to);
  }
  if (held.length > 0) {
    await holdForTheNight(db, held);
    await callNext(
      db,
      settings,
      held.map(({ id }) => id),
    );
  }
  if (behind.length > 0) await park(db, settings, behind);
  return cleared;
}
