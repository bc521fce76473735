import type { Database, Queryable } from '../../database/client.js';
import { queueMessages, type SendJob } from '../messages/outbox.js';
import type { Question, Report } from '../providers/provider.js';
import { backoffSeconds } from './backoff.js';
import { pauseAfterFault } from './provider-state.js';
import { applyReport, storable } from './status-updates.js';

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

/** Queues a message again whose hand-over has turned out to be in vain. False means that it has moved on since. */
export async function putBack(
  tx: Queryable,
  { id, attempt }: Question,
  job: SendJob,
  seconds: number,
  detail: string,
): Promise<boolean> {
  const count = await tx.$executeRaw`
    UPDATE message SET status = 'QUEUED', detail = ${storable(detail)}, attempt = attempt + 1,
      due_at = now() + make_interval(secs => ${seconds})
    WHERE id = ${id} AND attempt = ${attempt} AND status IN ('SENDING', 'UNKNOWN', 'SENT')`;
  if (count > 0) await queueMessages(tx, [job]);
  return count > 0;
}

/** Whether the provider has just delivered a message of about the same age, so that the account must be sound. */
async function deliversOthers(tx: Queryable, provider: string, id: string): Promise<boolean> {
  const rows = await tx.$queryRaw<unknown[]>`
    SELECT 1 AS found FROM message
    WHERE status = 'DELIVERED' AND provider = ${provider} AND updated_at > now() - interval '1 minute'
      AND expires_at > (SELECT expires_at - interval '1 minute' FROM message WHERE id = ${id}) LIMIT 1`;
  return rows.length > 0;
}
