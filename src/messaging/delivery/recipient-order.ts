// Of the texts to one number, only the first may be handed over. The job of a blocked one is deferred: it is woken
// as soon as the one before is settled, and also runs by itself, in case that one ended in another way.

import { idsOf } from '../../common/collections.js';
import { type Queryable, raw, type Sql, sql } from '../../common/sql.js';
import { addJobs, LANES, type Lane } from '../../database/queue.js';
import type { Services } from '../../graphql/context.js';
import type { Settings } from '../../settings.js';
import { IS_WAITING, LANE } from '../messages/outbox.js';

/** A text that providers keep refusing lets others pass after this long, or after half its expiry. */
const LONGEST_BLOCKING_SECONDS = 3600;
const LONGEST_DEFERRAL_SECONDS = 30;

/** The id of the first text to the number of the message `t`. One that is scheduled for later does not count yet. */
function firstForRecipient({ smsExpirySeconds }: Settings): Sql {
  const secondsLeftWhenStuck = smsExpirySeconds - Math.min(LONGEST_BLOCKING_SECONDS, smsExpirySeconds / 2);
  return sql`(
    SELECT id FROM message WHERE "to" = t."to" AND (status IN ('SCHEDULED', 'QUEUED', 'SENDING')) IS TRUE AND CASE
      WHEN status = 'SENDING' THEN true
      WHEN due_at <= now() THEN expires_at > now()
      ELSE status = 'QUEUED' AND expires_at > now() + make_interval(secs => ${secondsLeftWhenStuck})
    END ORDER BY marquee_turn, id LIMIT 1
  )`;
}

/**
 * Whether the message `t`, which is due, must let another go first. A single message also waits a moment for an earlier
 * broadcast's next batch, but not for all of a large one to be made.
 */
export function isBlocked(settings: Settings): Sql {
  return sql`(t.id <> ${firstForRecipient(settings)} OR (
    t.broadcast_id IS NULL AND t.marquee_turn > now() - interval '10 seconds' AND EXISTS (
      SELECT FROM broadcast b
      JOIN (SELECT broadcast_id, min(position) AS position FROM broadcast_batch GROUP BY 1) next ON next.broadcast_id = b.id
      JOIN broadcast_batch batch USING (broadcast_id, position)
      WHERE CASE WHEN b.canceled_at IS NULL AND greatest(b.send_at, b.created_at) < t.marquee_turn
        THEN strpos(batch.recipients, '"' || t."to" || '"') > 0 END
    )
  ))`;
}

/** A deferred job has its message's id as its key, so that deferring it again moves it. */
async function scheduleJobs(db: Queryable, query: Sql): Promise<void> {
  const rows = await db.$queryRaw<{ id: string; lane: Lane; seconds: number }[]>(query);
  for (const [lane, queue] of Object.entries(LANES)) {
    const jobs = rows
      .filter((row) => row.lane === lane)
      .map(({ id, seconds }) => ({ task: 'send', payload: { id }, seconds, key: id }));
    await addJobs(db, queue, jobs);
  }
}

/** The first text to each of these messages' numbers, where that one is ready to go. */
function readyFirsts(settings: Settings, ids: string[]): Sql {
  return sql`
    SELECT id, broadcast_id FROM message WHERE ${IS_WAITING} AND due_at <= now()
      AND id = ANY(ARRAY(SELECT ${firstForRecipient(settings)} FROM message t WHERE t.id = ANY(${ids}::text[])))`;
}

/** Wakes the job of the next text to the number of each of these messages. */
export function wakeNext({ db, settings }: Services, ids: string[]): Promise<void> {
  const isDeferredIn = (lane: Lane): Sql =>
    sql`(SELECT run_at > now() FROM ${raw(LANES[lane])}.jobs WHERE key = first.id COLLATE "default")`;
  return scheduleJobs(
    db,
    sql`
    SELECT id, ${LANE} AS lane, 0 AS seconds FROM (${readyFirsts(settings, ids)}) first
    WHERE CASE WHEN broadcast_id IS NULL THEN ${isDeferredIn('single')} ELSE ${isDeferredIn('broadcast')} END`,
  );
}

/** Defers the jobs of blocked messages. The longer one has waited, the less often it runs. */
export async function defer(
  services: Services,
  blocked: { id: string; isBroadcast: boolean }[],
): Promise<void> {
  const { db, settings } = services;
  const ids = idsOf(blocked);
  await scheduleJobs(
    db,
    sql`
    SELECT id, ${LANE} AS lane,
      least(greatest(date_part('epoch', now() - due_at) / 2, 1), ${LONGEST_DEFERRAL_SECONDS}) AS seconds
    FROM message WHERE id = ANY(${ids}::text[])`,
  );
  // A single message must not wait for a whole broadcast, so it takes the one text that is before it into its own lane.
  const singles = blocked.filter(({ isBroadcast }) => !isBroadcast).map(({ id }) => id);
  if (singles.length > 0)
    await scheduleJobs(
      db,
      sql`
      SELECT id, 'single' AS lane, 0 AS seconds FROM (${readyFirsts(settings, singles)}) first
      WHERE broadcast_id IS NOT NULL AND NOT EXISTS (SELECT FROM ${raw(LANES.single)}.jobs WHERE key = first.id COLLATE "default")`,
    );
  // The one before may have ended before these were deferred.
  await wakeNext(services, ids);
}
