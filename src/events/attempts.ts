// One job: an attempt to deliver an event to a listener, and the record of how it went.

import DataLoader from 'dataloader';
import { lastLineOf } from '../common/operator-error.js';
import { createOutageRetry } from '../database/retry-on-outage.js';
import type { Services } from '../graphql/context.js';
import { type EventOf, FailedAttempt } from './listener.js';
import { eventIdOf, type ResolvedListener } from './topics.js';

const LONGEST_ERROR = 300;
/** Spreads out the retries of events that failed together. */
const JITTER = 0.1;

type Attempt = (id: number, type: string, invoke: (event: EventOf) => Promise<unknown>) => Promise<void>;

export function createAttempts(
  { db, log }: Services,
  { name, retrySeconds }: ResolvedListener,
  stop: AbortSignal,
): Attempt {
  const withRetry = createOutageRetry(log, stop);
  /** Jobs that run together share their statements. */
  const batched = <Value>(load: (ids: number[]) => Promise<Value[]>): DataLoader<number, Value> =>
    new DataLoader((ids) => withRetry(() => load([...ids])), { cache: false, batchScheduleFn: setImmediate });
  const queued = batched(async (ids) => {
    // A job can outlive its attempt, if its worker dies just after it.
    const rows = await db.marqueeEvent.findMany({ where: { id: { in: ids }, listener: name } });
    return ids.map((id) => rows.find((row) => Number(row.id) === id && row.state === 'QUEUED'));
  });
  const deletions = batched(async (ids) => {
    await db.marqueeEvent.deleteMany({ where: { id: { in: ids }, listener: name } });
    return ids;
  });

  async function recordFailure(id: number, attempts: number, error: unknown): Promise<void> {
    const wait = retrySeconds[attempts];
    const asked = error instanceof FailedAttempt ? error.retryAfterSeconds : 0;
    const seconds = wait === undefined ? 0 : Math.max(wait * (1 + Math.random() * JITTER), asked);
    const reason = lastLineOf(error).slice(0, LONGEST_ERROR).replaceAll('\0', '').toWellFormed();
    await withRetry(
      () => db.$executeRaw`
        UPDATE marquee_event SET state = ${wait === undefined ? 'FAILED' : 'WAITING'}, attempts = attempts + 1,
          due_at = now() + make_interval(secs => ${seconds}), error = ${reason}
        WHERE id = ${id}::bigint AND listener = ${name} AND attempts = ${attempts}`,
    );
    const cause = error instanceof FailedAttempt ? { reason } : { err: error };
    const facts = { listener: name, event: eventIdOf(id), attempt: attempts + 1, ...cause };
    if (wait === undefined) log.error(facts, 'A listener failed for good');
    else log.warn(facts, 'A listener failed, and will be tried again');
  }

  return async (id, type, invoke) => {
    const stored = await queued.load(id);
    if (!stored) return;
    try {
      await invoke({
        id: eventIdOf(id),
        type,
        timestamp: stored.at.toISOString(),
        data: stored.data as object as EventOf['data'],
      });
    } catch (error) {
      return recordFailure(id, stored.attempts, error);
    }
    await deletions.load(id);
  };
}
