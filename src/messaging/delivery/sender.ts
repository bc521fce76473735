import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../../common/log.js';
import type { Database } from '../../database/client.js';
import type { Lane } from '../../database/queue.js';
import { createOutageRetry } from '../../database/retry-on-outage.js';
import type { Settings } from '../../settings.js';
import type { SendJob } from '../messages/outbox.js';
import type { Handover, Outcome, Provider } from '../providers/provider.js';
import { createMessageStore } from './message-store.js';
import { backoffSeconds } from './retry.js';
import { statusUpdateFor } from './status-updates.js';
import { Throttle } from './throttle.js';

const TRIES_PER_PROVIDER = 3;
const RECORDING_TRIES = 20;

/** Makes one attempt at one message. */
export type Deliver = (job: SendJob, lane: Lane) => Promise<void>;

export function createSender(
  db: Database,
  settings: Settings,
  providers: Provider[],
  log: Logger,
  stop: AbortSignal,
): Deliver {
  const store = createMessageStore(db, settings);
  const withRetry = createOutageRetry(log, stop);
  const throttles = providers.map((provider) => new Throttle(provider, db, stop));

  /** Providers take turns of a few tries each, round and round until the message expires. */
  function throttleFor(refusals: number): Throttle {
    const turn = Math.floor(refusals / TRIES_PER_PROVIDER) % throttles.length;
    return (
      [...throttles.slice(turn), ...throttles.slice(0, turn)].find((throttle) => !throttle.isPaused) ??
      (throttles[turn] as Throttle)
    );
  }

  function record(
    { id, refusals = 0 }: SendJob,
    throttle: Throttle,
    handover: Handover,
    outcome: Outcome,
  ): Promise<unknown> {
    if (outcome.type === 'refused' || outcome.type === 'misconfigured') {
      const isNewProvider =
        throttleFor(refusals + 1) !== throttle && refusals < TRIES_PER_PROVIDER * (throttles.length - 1);
      const seconds = isNewProvider ? 0 : backoffSeconds(refusals);
      return store.release(handover, { id, refusals: refusals + 1 }, seconds, outcome.detail);
    }
    return store.settle(statusUpdateFor(handover, throttle.provider.name, outcome));
  }

  function failOver(): void {
    if (throttles.every((throttle) => throttle.isPaused)) return;
    for (const throttle of throttles) if (throttle.isPaused) throttle.rejectWaiters();
  }

  return async (job, lane) => {
    // A canceled or deleted message must not use up a turn at the throttle.
    if (!(await store.isDue(job.id))) return;
    await Promise.all(throttles.map((throttle) => throttle.refresh()));
    failOver();
    const throttle = throttleFor(job.refusals ?? 0);
    if (!(await throttle.acquire(lane))) return void (await store.requeue(job));
    const { provider } = throttle;
    const handover = await store.claim({ id: job.id, provider });
    if (!handover) return;

    const outcome = await throttle.send(handover, !job.refusals);
    failOver();
    logOutcome(log, job.id, provider, outcome);

    // The outcome lives only here, so it waits out any outage, and other faults for a while. Unrecorded, it is UNKNOWN.
    for (let tries = 1; ; tries += 1) {
      try {
        return void (await withRetry(() => record(job, throttle, handover, outcome)));
      } catch (error) {
        if (tries === RECORDING_TRIES || stop.aborted) throw error;
        await sleep(1000);
      }
    }
  };
}

function logOutcome(log: Logger, messageId: string, { name: provider }: Provider, outcome: Outcome): void {
  const facts = { messageId, provider, outcome: outcome.type };
  // A rejection's detail can quote the provider, and so the message.
  if (outcome.type === 'rejected')
    log.warn({ ...facts, code: outcome.code }, 'The provider rejected a message');
  else if (outcome.type === 'misconfigured') log.error(facts, outcome.detail);
  else if (outcome.type !== 'accepted') log.warn(facts, outcome.detail);
  else log[outcome.detail ? 'info' : 'debug'](facts, outcome.detail ?? 'The provider took a message');
}
