import type { Database, Queryable } from '../../database/client.js';
import type { Report } from '../providers/provider.js';
import { pauseAfterFault } from './provider-state.js';
import { backoffSeconds, putBack } from './retry.js';
import { applyStatusUpdates, storable } from './status-updates.js';

/** Acts on a provider's report, whether that came by callback or from a status poll. */
export async function heedReport(db: Database, provider: string, report: Report): Promise<void> {
  const isRequeued =
    report.status === 'FAILED' &&
    report.fault &&
    (await db.$transaction((tx) => requeueAfterFault(tx, provider, report)));
  if (!isRequeued) await applyReport(db, provider, report);
}

/** A provider took a message and then found that the account could not send it. That is a refusal, only late. */
async function requeueAfterFault(tx: Queryable, provider: string, report: Report): Promise<boolean> {
  const { id, attempt = 0, providerMessageId, detail = '', fault } = report;
  const key = id ?? providerMessageId;
  if (!key) return false;
  const message = await tx.message.findFirst({
    where: { provider, [id ? 'id' : 'providerMessageId']: storable(key) },
    select: { id: true, attempt: true },
  });
  if (!message) return false;
  // A hand-over and its refusal each add one to the attempt.
  const refusals = Math.floor(message.attempt / 2);
  const handover = { id: message.id, attempt: id ? attempt : message.attempt };
  const job = { id: message.id, refusals: refusals + 1 };
  if (!(await putBack(tx, handover, job, backoffSeconds(refusals), detail))) return false;
  if (fault === 'account' || (refusals === 0 && !(await deliversOthers(tx, provider, message.id))))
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

/** Takes in a status webhook. */
async function applyReport(db: Queryable, provider: string, report: Report): Promise<void> {
  const { id, providerMessageId } = report;
  const handover =
    id || !providerMessageId
      ? report
      : await db.message.findFirst({
          where: { provider, providerMessageId: storable(providerMessageId) },
          select: { id: true, attempt: true },
        });
  if (handover)
    await applyStatusUpdates(db, [{ ...report, provider, id: handover.id, attempt: handover.attempt }]);
}
