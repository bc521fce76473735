import type { Database, Queryable } from '../../common/sql.js';
import type { Question, Report } from '../providers/provider.js';
import { pauseAfterFault } from './provider-state.js';
import { backoffSeconds, putBack } from './retry.js';
import { applyStatusUpdates, storable } from './status-updates.js';

/** Acts on a provider's report, whether that came by callback or from a status poll. */
export async function applyReport(db: Database, provider: string, report: Report): Promise<void> {
  const isRetriable = report.status === 'FAILED' && report.fault;
  if (isRetriable && (await db.$transaction((tx) => retryAfterFault(tx, provider, report)))) return;
  const handover = report.id ? report : await findMessage(db, provider, report);
  if (handover)
    await applyStatusUpdates(db, [{ ...report, provider, id: handover.id, attempt: handover.attempt }]);
}

async function findMessage(
  db: Queryable,
  provider: string,
  { id, providerMessageId }: Report,
): Promise<Question | null> {
  const key = id || providerMessageId;
  if (!key) return null;
  return db.message.findFirst({
    where: { provider, [id ? 'id' : 'providerMessageId']: storable(key) },
    select: { id: true, attempt: true },
  });
}

/** A provider took a message and then found that the account could not send it. That is a refusal, only late. */
async function retryAfterFault(tx: Queryable, provider: string, report: Report): Promise<boolean> {
  const message = await findMessage(tx, provider, report);
  if (!message) return false;
  const { id } = message;
  const attempt = report.id ? (report.attempt ?? 0) : message.attempt;
  // A hand-over and its refusal each add one to the attempt.
  const refusals = Math.floor(message.attempt / 2);
  const seconds = backoffSeconds(refusals);
  if (!(await putBack(tx, { id, attempt, refusals: refusals + 1, seconds, detail: report.detail ?? '' })))
    return false;
  if (report.fault === 'account' || (refusals === 0 && !(await deliversOthers(tx, provider, id))))
    await pauseAfterFault(tx, provider);
  return true;
}

/** Whether the provider has just delivered a message of about the same age, so that the account must be sound. */
async function deliversOthers(tx: Queryable, provider: string, id: string): Promise<boolean> {
  const rows = await tx.$queryRaw<unknown[]>`
    SELECT 1 AS found FROM message
    WHERE status = 'DELIVERED' AND provider = ${provider} AND updated_at > now() - interval '1 minute'
      AND expires_at > (SELECT expires_at - interval '1 minute' FROM message WHERE id = ${id}) LIMIT 1`;
  return rows.length > 0;
}
