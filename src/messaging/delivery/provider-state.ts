// What all processes share about a provider: its rate, its pauses and the time of its last status poll.

import type { Queryable } from '../../common/sql.js';
import { FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS, type Pause } from './circuit-breaker.js';

/** How long a provider that takes messages, and only then reports its faults, gets probes after a pause. */
const PROBING_SECONDS = 10;

/** Books the next free stretch of the provider's time, and gives the seconds until it begins. */
export async function reserve(db: Queryable, provider: string, seconds: number): Promise<number> {
  const [{ wait }] = await db.$queryRaw<[{ wait: number }]>`
    INSERT INTO provider_pace AS pace VALUES (${provider}, now() + make_interval(secs => ${seconds}))
    ON CONFLICT (provider) DO UPDATE SET free_at = greatest(pace.free_at, now()) + make_interval(secs => ${seconds})
    RETURNING date_part('epoch', free_at - now()) - ${seconds} AS wait`;
  return Math.max(wait, 0);
}

export async function readPause(db: Queryable, provider: string): Promise<Pause | undefined> {
  const [pause] = await db.$queryRaw<Pause[]>`
    SELECT coalesce(date_part('epoch', marquee_paused_until - now()), 0) * 1000 AS "pausedMs",
      coalesce(date_part('epoch', marquee_trusted_at - now()), 0) * 1000 AS "probingMs"
    FROM provider_pace WHERE provider = ${provider} AND greatest(marquee_paused_until, marquee_trusted_at) > now()`;
  return pause;
}

/** Pauses a provider for as long as it asked. */
export async function pauseFor(db: Queryable, provider: string, seconds: number): Promise<void> {
  await db.$executeRaw`
    INSERT INTO provider_pace AS pace (provider, free_at, marquee_paused_until)
    VALUES (${provider}, now(), now() + make_interval(secs => ${seconds}))
    ON CONFLICT (provider) DO UPDATE SET marquee_paused_until = greatest(pace.marquee_paused_until, excluded.marquee_paused_until)`;
}

/** Pauses a provider that has reported a fault of the account: twice as long as before, if that was just now. */
export async function pauseAfterFault(db: Queryable, provider: string): Promise<void> {
  await db.$executeRaw`INSERT INTO provider_pace VALUES (${provider}, now()) ON CONFLICT DO NOTHING`;
  await db.$executeRaw`
    UPDATE provider_pace SET (marquee_pause_seconds, marquee_paused_until, marquee_trusted_at) = (
      SELECT seconds, now() + make_interval(secs => seconds), now() + make_interval(secs => seconds + ${PROBING_SECONDS}::int)
      FROM coalesce(
        CASE WHEN marquee_trusted_at > now() - interval '1 minute'
          THEN least(marquee_pause_seconds * 2, ${LONGEST_PAUSE_SECONDS}::int) END,
        ${FIRST_PAUSE_SECONDS}::int) AS seconds)
    WHERE provider = ${provider} AND (marquee_paused_until > now()) IS NOT TRUE`;
}

/** True for one caller a second, and for none during a pause. */
export async function claimPollingSlot(db: Queryable, provider: string): Promise<boolean> {
  const count = await db.$executeRaw`
    INSERT INTO provider_pace AS pace (provider, free_at, marquee_asked_at) VALUES (${provider}, now(), now())
    ON CONFLICT (provider) DO UPDATE SET marquee_asked_at = now()
    WHERE (greatest(pace.marquee_asked_at + interval '1 second', pace.marquee_paused_until) > now()) IS NOT TRUE`;
  return count > 0;
}
