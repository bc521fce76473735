import { sql } from '../../common/sql.js';
import type { Database } from '../../database/client.js';
import type { Settings } from '../../settings.js';
import { hasOptedOut } from '../consent/record.js';
import type { Handover, Provider, Question } from '../providers/provider.js';
import { quietPeriodFor } from '../quiet-hours/quiet-period.js';
import { heedReport, putBack } from './delivery-reports.js';
import { statusUpdateFor } from './final-status.js';
import { claimPolls } from './polling-schedule.js';
import { applyStatusUpdates } from './status-updates.js';

/** Asks a provider about a few of the messages whose answer or callback never came. */
export async function pollStatuses(db: Database, settings: Settings, provider: Provider): Promise<void> {
  async function settle(question: Question): Promise<void> {
    const answer = await provider.ask?.(question);
    if (answer?.status === 'ABSENT') await repeat(db, settings, provider, question);
    else if (answer)
      await heedReport(db, provider.name, { ...answer, id: question.id, attempt: question.attempt });
  }
  const results = await Promise.allSettled((await claimPolls(db, provider.name)).map(settle));
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}

/**
 * Repeats a hand-over that the provider never got. The first may yet arrive, so this one has the same id and
 * attempt, and nothing short of a final answer frees the message for another try or another provider.
 */
async function repeat(
  db: Database,
  { quietHours }: Settings,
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
  if (!isWanted)
    return void (await db.$transaction((tx) =>
      putBack(tx, handover, { id }, 0, 'The provider never got it.'),
    ));
  if (isBroadcast && quietHours && quietPeriodFor(handover.to, quietHours, new Date())) return;
  const outcome = await provider.send(handover);
  if (outcome.type === 'accepted' || outcome.type === 'rejected')
    await applyStatusUpdates(db, [statusUpdateFor(handover, provider.name, outcome)]);
}
