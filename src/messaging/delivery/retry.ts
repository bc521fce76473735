import type { Queryable } from '../../database/client.js';
import { queueMessages, type SendJob } from '../messages/outbox.js';
import type { Question } from '../providers/provider.js';
import { storable } from './status-updates.js';

const LONGEST_BACKOFF_SECONDS = 600;

/** The wait after a refusal. The jitter keeps messages that were refused together from coming back together. */
export function backoffSeconds(earlierRefusals: number): number {
  return Math.min(2 ** earlierRefusals, LONGEST_BACKOFF_SECONDS) * (0.75 + Math.random() / 2);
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
