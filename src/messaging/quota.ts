import { clientError } from '../common/client-error.js';
import type { Queryable } from '../common/sql.js';
import { grouped } from '../common/words.js';
import type { Context } from '../graphql/context.js';

/**
 * Counts segments against the caller's day, in the transaction that queues them. The row's lock makes
 * calls take turns, on whatever instance, and a refusal rolls the count back.
 */
export async function spendSegments(
  tx: Queryable,
  { caller, settings }: Context,
  segments: number,
): Promise<void> {
  if (segments <= 0) return;
  const limit = caller.dailySegments ?? settings.smsDailySegments;
  const [{ used, retryAfter }] = await tx.$queryRaw<[{ used: number; retryAfter: number }]>`
    INSERT INTO sms_usage AS usage VALUES (${caller.id ?? 'anonymous'}, (now() AT TIME ZONE 'UTC')::date, ${segments})
    ON CONFLICT (caller, day) DO UPDATE SET segments = usage.segments + excluded.segments
    RETURNING segments::float8 AS used, ceil(date_part('epoch', day + 1 - (now() AT TIME ZONE 'UTC'))) AS "retryAfter"`;
  if (used <= limit) return;
  const remaining = Math.max(limit - used + segments, 0);
  throw clientError(
    'RATE_LIMITED',
    `This takes ${grouped(segments)} of the key's ${grouped(limit)} SMS segments a day, and ${grouped(remaining)} are left until midnight UTC.`,
    { limit, remaining, retryAfter },
  );
}
