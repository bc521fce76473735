// How an outbound message is stored and queued, whoever asks for it.

import { idsOf } from '../../common/collections.js';
import { type Queryable, type Sql, sql } from '../../common/sql.js';
import { enqueue } from '../../database/queue.js';
import type { Settings } from '../../settings.js';
import { sizeOf } from '../sms-segments.js';
import { RESTORED } from './message.js';

// IS TRUE keeps the planner off the index on status, whose statistics a broadcast outdates in seconds.
export const IS_WAITING: Sql = sql`(status IN ('SCHEDULED', 'QUEUED')) IS TRUE`;
export const LANE: Sql = sql`CASE WHEN broadcast_id IS NULL THEN 'single' ELSE 'broadcast' END`;

export interface SendJob {
  id: string;
  /** How often providers have refused it. This picks the next provider, and the wait before it. */
  refusals?: number;
}

interface Outbound {
  id: string;
  to: string;
  body: string;
  customerId: string | null;
  /** It is for the customer, whatever their number is by then. A broadcast's messages always are. */
  follows?: boolean;
}

interface OutboxOptions {
  aboutId: string | null;
  sendAt: string | null;
  broadcastId?: string;
  /** They come from a backup, and may have gone out since. They are stored as UNKNOWN, and not queued. */
  isInDoubt?: boolean;
}

/** The status, due time and expiry of a message that is to go at `sendAt`. */
export function timing(
  sendAt: string | null,
  { smsExpirySeconds }: Settings,
): { status: Sql; dueAt: Sql; expiresAt: Sql } {
  const dueAt = sql`greatest(${sendAt}::timestamptz, date_trunc('milliseconds', now()))`;
  return {
    status: sql`CASE WHEN ${sendAt}::timestamptz > now() THEN 'SCHEDULED' ELSE 'QUEUED' END`,
    dueAt,
    expiresAt: sql`${dueAt} + make_interval(secs => ${smsExpirySeconds})`,
  };
}

/** Stores messages, and queues them in the same transaction. */
export async function addToOutbox(
  tx: Queryable,
  settings: Settings,
  outbound: Outbound[],
  options: OutboxOptions,
): Promise<void> {
  const { status, dueAt, expiresAt } = timing(options.sendAt, settings);
  const rows = outbound.map((message) => ({ ...message, ...sizeOf(message.body) }));
  const broadcastId = options.broadcastId ?? null;
  // The lookup leaves out a customer who has been deleted meanwhile, and its lock keeps their number from changing unseen.
  await tx.$executeRaw(sql`
    INSERT INTO message (
      id, direction, "to", body, encoding, segments, customer_id, about_id, broadcast_id, send_at, status, due_at, expires_at, detail,
      marquee_follows, marquee_turn
    )
    SELECT id, 'OUTBOUND', "to", body, encoding, segments,
      (SELECT customer.id FROM customer WHERE customer.id = "customerId" FOR KEY SHARE),
      ${options.aboutId}, ${broadcastId}, ${options.sendAt}::timestamptz,
      ${options.isInDoubt ? 'UNKNOWN' : status}, ${dueAt}, ${expiresAt}, ${options.isInDoubt ? RESTORED : null},
      coalesce(follows, ${broadcastId !== null}),
      greatest(${options.sendAt}::timestamptz, coalesce((SELECT created_at FROM broadcast WHERE id = ${broadcastId}), now()))
    FROM json_to_recordset(${JSON.stringify(rows)}::json)
      AS given(id text, "to" text, body text, encoding text, segments int, "customerId" text, follows boolean)`);
  if (!options.isInDoubt) await queueMessages(tx, outbound);
}

/**
 * Adds a job for each of these messages that is waiting; with no list, for all that are. A spare job
 * does no harm, because only one can take a message out of its waiting state.
 */
export function queueMessages(tx: Queryable, jobs?: SendJob[]): Promise<void> {
  const source = jobs
    ? sql`job AS payload FROM message
      JOIN json_array_elements(${JSON.stringify(jobs, ['id', 'refusals'])}::json) job ON message.id = job->>'id'
      WHERE id = ANY(${idsOf(jobs)}::text[]) AND ${IS_WAITING}`
    : sql`json_build_object('id', id) AS payload FROM message WHERE ${IS_WAITING}`;
  return enqueue(tx, sql`SELECT ${LANE} AS lane, 'send' AS task, due_at AS run_at, ${source}`);
}
