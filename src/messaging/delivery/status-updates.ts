import { type Queryable, sql } from '../../common/sql.js';
import type { Handover, Outcome, Report } from '../providers/provider.js';

/** A report, or what a worker itself learned of a hand-over. */
export interface StatusUpdate extends Omit<Report, 'status'> {
  provider: string;
  status: Report['status'] | 'UNKNOWN';
}

/** A provider's text, made fit to store. */
export function storable(text: string): string {
  return text.toWellFormed().replaceAll('\0', '\ufffd');
}

/** A provider's report that someone has opted out is as old as the hand-over, however late it comes. */
const HANDED_OVER_AT = sql`(
  SELECT max((event->>'at')::timestamptz) FROM jsonb_array_elements(events) event WHERE event->>'status' = 'SENDING')`;

/**
 * Moves messages forward. An update of an earlier attempt, or one that would move a message back,
 * changes nothing, so updates may come late, twice and in any order.
 *
 * A QUEUED message with an open attempt was retried from UNKNOWN. A report that the attempt went out calls
 * off the retry; one that it failed closes the attempt, and the retry goes ahead.
 */
export async function applyStatusUpdates(db: Queryable, updates: StatusUpdate[]): Promise<void> {
  const given = JSON.stringify(updates, (_name, value: unknown) =>
    typeof value === 'string' ? storable(value) : value,
  );
  await db.$executeRaw(sql`
    WITH given AS (
      SELECT * FROM json_to_recordset(${given}::json) AS given(
        id text, attempt int, provider text, "providerMessageId" text, "from" text,
        status text, code text, detail text, "optsOut" boolean, "isOfOnePart" boolean)
    ), locked AS (
      SELECT id FROM message WHERE id = ANY(ARRAY(SELECT id FROM given)) ORDER BY id FOR NO KEY UPDATE
    ), moved AS (
      UPDATE message m SET
        status = CASE WHEN m.status = 'QUEUED' AND given.status = 'FAILED' THEN m.status ELSE given.status END,
        attempt = m.attempt + (m.status = 'QUEUED' AND given.status = 'FAILED')::int,
        failure_code = given.code,
        detail = given.detail,
        provider_message_id = coalesce(given."providerMessageId", m.provider_message_id),
        "from" = coalesce(m."from", given."from")
      FROM given
      WHERE m.id = ANY(ARRAY(SELECT id FROM locked)) AND m.id = given.id
        AND m.attempt = given.attempt AND m.provider = given.provider
        AND CASE given.status
          WHEN 'UNKNOWN' THEN m.status = 'SENDING'
          WHEN 'SENT' THEN m.status IN ('QUEUED', 'SENDING', 'UNKNOWN')
          ELSE m.status IN ('QUEUED', 'SENDING', 'UNKNOWN', 'SENT')
            OR (m.status = 'DELIVERED' AND given.status = 'FAILED' AND given."isOfOnePart")
        END
      RETURNING m.id, m."to", m.events, given."optsOut"
    )
    SELECT marquee_record_consent("to", true, 'PROVIDER', id, ${HANDED_OVER_AT})
    FROM moved WHERE "optsOut" ORDER BY marquee_phone_key("to")`);
}

const STATUSES = { accepted: 'SENT', rejected: 'FAILED', unknown: 'UNKNOWN' } as const;

/** What to record of a hand-over that will not be tried again. */
export function statusUpdateFor(
  { id, attempt }: Handover,
  provider: string,
  outcome: Extract<Outcome, { type: keyof typeof STATUSES }>,
): StatusUpdate {
  return { ...outcome, id, attempt, provider, status: STATUSES[outcome.type] };
}
