// Polls a provider for the status of the messages whose answer or callback never came.

import { type Database, sql } from '../../common/sql.js';
import type { Services } from '../../graphql/context.js';
import { hasOptedOut } from '../consent/record.js';
import { RESTORED } from '../messages/message.js';
import type { Handover, Provider, Question } from '../providers/provider.js';
import { quietPeriodFor } from '../quiet-hours.js';
import { applyReport } from './delivery-reports.js';
import { claimPollingSlot } from './provider-state.js';
import { putBack } from './retry.js';
import { applyStatusUpdates, statusUpdateFor } from './status-updates.js';

const [MINUTE, HOUR] = [60, 3600];
/** How long a message has had a status, in seconds, at each poll. The most urgent come first. */
const AGES = {
  UNKNOWN: [3, 15, MINUTE, 5 * MINUTE, 30 * MINUTE, 3 * HOUR, 12 * HOUR],
  SENT: [MINUTE, 15 * MINUTE, 2 * HOUR, 24 * HOUR],
};
const ROUNDS = JSON.stringify(
  Object.entries(AGES)
    .flatMap(([status, ages]) => ages.map((age) => ({ round: `${status} ${age}`, status, age })))
    .map((round, rank) => ({ ...round, rank })),
);
const POLLS_A_SECOND = 10;

interface Due {
  id: string;
  attempt: number;
  providerMessageId: string | null;
  round: string;
  at: Date;
}

/**
 * The next polls for a provider, which no other worker will get. A poll that is a day overdue is dropped. A
 * message from a backup is never polled, since the attempt that it names may not have been its last.
 */
async function claimPolls(db: Database, provider: string): Promise<Question[]> {
  const due = await db.$queryRaw<Due[]>(sql`
    SELECT m.*, round FROM json_to_recordset(${ROUNDS}::json) AS r(round text, status text, age int, rank int)
    LEFT JOIN (SELECT * FROM marquee_asking WHERE provider = ${provider}) asking USING (round)
    CROSS JOIN LATERAL (
      SELECT id, attempt, provider_message_id AS "providerMessageId", updated_at AS at FROM message
      WHERE provider = ${provider} AND status IN ('SENT', 'UNKNOWN') AND status = r.status
        AND (updated_at, id) > (greatest(reached_at, now() - make_interval(days => 1, secs => age)), coalesce(reached_id, ''))
        AND updated_at < now() - make_interval(secs => age) AND detail IS DISTINCT FROM ${RESTORED}
      ORDER BY updated_at, id LIMIT ${POLLS_A_SECOND}
    ) m
    ORDER BY rank, at, id LIMIT ${POLLS_A_SECOND}`);
  if (due.length === 0 || !(await claimPollingSlot(db, provider))) return [];

  await db.$executeRaw(sql`
    INSERT INTO marquee_asking
    SELECT ${provider}, round, at, id FROM json_to_recordset(${JSON.stringify(lastOfEach(due, 'round'))}::json)
      AS reached(round text, at timestamptz, id text)
    ON CONFLICT (provider, round) DO UPDATE SET reached_at = excluded.reached_at, reached_id = excluded.reached_id`);
  return lastOfEach(due, 'id').map(({ id, attempt, providerMessageId }) => ({
    id,
    attempt,
    providerMessageId: providerMessageId ?? undefined,
  }));
}

function lastOfEach(due: Due[], key: 'id' | 'round'): Due[] {
  return [...new Map(due.map((each) => [each[key], each])).values()];
}

export async function pollStatuses(services: Services, provider: Provider): Promise<void> {
  const { db } = services;
  async function settle(question: Question): Promise<void> {
    const answer = await provider.ask?.(question);
    if (answer?.status === 'ABSENT') await repeat(services, provider, question);
    else if (answer)
      await applyReport(db, provider.name, { ...answer, id: question.id, attempt: question.attempt });
  }
  const results = await Promise.allSettled((await claimPolls(db, provider.name)).map(settle));
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}

/**
 * Repeats a hand-over that the provider never got. The first may yet arrive, so this one has the same id and
 * attempt, and nothing short of a final answer frees the message for another try or another provider.
 */
async function repeat(
  { db, settings: { quietHours } }: Services,
  provider: Provider,
  { id, attempt }: Question,
): Promise<void> {
  const [message] = await db.$queryRaw<(Handover & { isWanted: boolean; isBroadcast: boolean })[]>(sql`
    SELECT id, attempt, "to", body, encoding, broadcast_id IS NOT NULL AS "isBroadcast",
      expires_at > now()
      AND NOT ${hasOptedOut(sql`m."to"`)}
      AND (NOT marquee_follows OR EXISTS (SELECT FROM customer WHERE id = m.customer_id AND phone = m."to"))
      AND NOT EXISTS (SELECT FROM broadcast WHERE id = m.broadcast_id AND canceled_at IS NOT NULL) AS "isWanted"
    FROM message m WHERE id = ${id} AND attempt = ${attempt} AND status = 'UNKNOWN'`);
  if (!message) return;
  const { isWanted, isBroadcast, ...handover } = message;
  // The queue knows what becomes of a message that may no longer go as it is.
  if (!isWanted) {
    await db.$transaction((tx) =>
      putBack(tx, { id, attempt, seconds: 0, detail: 'The provider never got it.' }),
    );
    return;
  }
  if (isBroadcast && quietHours && quietPeriodFor(handover.to, quietHours, new Date())) return;
  const outcome = await provider.send(handover);
  if (outcome.type === 'accepted' || outcome.type === 'rejected')
    await applyStatusUpdates(db, [statusUpdateFor(handover, provider.name, outcome)]);
}
