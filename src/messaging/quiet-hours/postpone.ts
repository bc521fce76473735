import { sql } from '../../common/sql.js';
import type { Database } from '../../database/client.js';
import { IS_WAITING, queueMessages } from '../messages/outbox.js';
import type { QuietPeriod } from './quiet-period.js';

/**
 * Puts messages off until their quiet period ends, and their expiry by as long. One with no known end is looked at again each
 * hour, since its number or the setting may change, and expires as usual.
 */
export function postpone(db: Database, held: (QuietPeriod & { id: string })[]): Promise<void> {
  const jobs = held.map(({ id }) => ({ id }));
  return db.$transaction(async (tx) => {
    // The history takes in a change of status by itself, but not a new reason for the same one.
    await tx.$executeRaw(sql`
      WITH locked AS (
        SELECT id FROM message WHERE id = ANY(${jobs.map(({ id }) => id)}::text[]) AND ${IS_WAITING} AND due_at <= now()
        ORDER BY id FOR NO KEY UPDATE
      )
      UPDATE message m SET status = 'SCHEDULED', detail = held.detail,
        due_at = coalesce("endsAt", now() + interval '1 hour'),
        expires_at = expires_at + (coalesce("endsAt", now()) - now()),
        events = CASE WHEN status <> 'SCHEDULED' OR m.detail = held.detail THEN events ELSE events || jsonb_build_object(
          'status', status, 'at', ${new Date().toISOString()}::text, 'detail', held.detail) END
      FROM json_to_recordset(${JSON.stringify(held)}::json) AS held(id text, "endsAt" timestamptz, detail text)
      WHERE m.id = ANY(ARRAY(SELECT id FROM locked)) AND m.id = held.id`);
    await queueMessages(tx, jobs);
  });
}
