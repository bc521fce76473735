import type { Queryable } from '../../common/sql.js';
import type { Status } from '../messages/message.js';
import { queueMessages, type SendJob } from '../messages/outbox.js';
import { storable } from './status-updates.js';

const LONGEST_BACKOFF_SECONDS = 600;

/** The wait after a refusal. The jitter keeps messages that were refused together from coming back together. */
export function backoffSeconds(earlierRefusals: number): number {
  return Math.min(2 ** earlierRefusals, LONGEST_BACKOFF_SECONDS) * (0.75 + Math.random() / 2);
}

interface Retry extends SendJob {
  /** The attempt that was in vain. */
  attempt: number;
  seconds: number;
  detail: string;
}

/** Queues a message again that certainly did not go out. False means that it has another attempt or status by now. */
export async function putBack(
  tx: Queryable,
  retry: Retry,
  statuses: Status[] = ['SENDING', 'UNKNOWN', 'SENT'],
): Promise<boolean> {
  const { id, attempt, seconds, detail } = retry;
  const count = await tx.$executeRaw`
    UPDATE message SET status = 'QUEUED', detail = ${storable(detail)}, attempt = attempt + 1,
      due_at = now() + make_interval(secs => ${seconds})
    WHERE id = ${id} AND attempt = ${attempt} AND status = ANY(${statuses}::text[])`;
  if (count > 0) await queueMessages(tx, [retry]);
  return count > 0;
}
