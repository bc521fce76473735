import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../../common/log.js';
import type { Lane } from '../../database/queue.js';
import { createOutageRetry } from '../../database/retry-on-outage.js';
import type { Services } from '../../graphql/context.js';
import type { SendJob } from '../messages/outbox.js';
import type { Handover, Outcome, Provider } from '../providers/provider.js';
import { MessageStore } from './message-store.js';
import { backoffSeconds, putBack } from './retry.js';
import { statusUpdateFor } from './status-updates.js';
import { Throttle } from './throttle.js';

const TRIES_PER_PROVIDER = 3;
const RECORDING_TRIES = 20;

/** Gives the function that makes one attempt at one message. */
export function createSender(
  services: Services,
  providers: Provider[],
  stop: AbortSignal,
): (job: SendJob, lane: Lane) => Promise<void> {
  const { db, log } = services;
  const store = new MessageStore(services);
  const withRetry = createOutageRetry(log, stop);
  const throttles = providers.map((provider) => new Throttle(provider, db, stop));

  /** Providers take turns of a few tries each, round and round until the message expires. */
  function throttleFor(refusals: number): Throttle {
    const turn = Math.floor(refusals / TRIES_PER_PROVIDER) % throttles.length;
    const inOrder = [...throttles.slice(turn), ...throttles.slice(0, turn)];
    return inOrder.find(({ isPaused }) => !isPaused) ?? (inOrder[0] as Throttle);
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
      const retry = {
        id,
        attempt: handover.attempt,
        refusals: refusals + 1,
        seconds,
        detail: outcome.detail,
      };
      return db.$transaction((tx) => putBack(tx, retry, ['SENDING', 'UNKNOWN']));
    }
    return store.settle(statusUpdateFor(handover, throttle.provider.name, outcome));
  }

  function failOver(): void {
    if (throttles.every((throttle) => throttle.isPaused)) return;
    for (const throttle of throttles) if (throttle.isPaused) throttle.rejectWaiters();
  }

  return async (job, lane) => {
    // A canceled or deleted message must not use up a turn at the throttle.
    if (!(await store.isEligible(job.id))) return;
    await Promise.all(throttles.map((throttle) => throttle.refresh()));
    failOver();
    const throttle = throttleFor(job.refusals ?? 0);
    if (!(await throttle.acquire(lane))) return void (await store.requeue(job));
    const { provider } = throttle;
    const handover = await store.claim(job.id, provider);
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
