import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../../common/log.js';
import type { Database } from '../../database/client.js';
import type { Lane } from '../../database/queue.js';
import { createOutageRetry } from '../../database/retry-on-outage.js';
import type { Settings } from '../../settings.js';
import type { SendJob } from '../messages/outbox.js';
import type { Handover, Outcome, Provider } from '../providers/provider.js';
import { backoffSeconds } from './backoff.js';
import { Gate } from './circuit-breaker.js';
import { verdictOn } from './final-status.js';
import { createLedger } from './message-store.js';

const TRIES_PER_PROVIDER = 3;
const RECORDING_TRIES = 20;

/** Makes one attempt at one message. */
export type Deliver = (job: SendJob, lane: Lane) => Promise<void>;

export function createCourier(
  db: Database,
  settings: Settings,
  providers: Provider[],
  log: Logger,
  stop: AbortSignal,
): Deliver {
  const ledger = createLedger(db, settings);
  const patiently = createOutageRetry(log, stop);
  const gates = providers.map((provider) => new Gate(provider, db, stop));

  /** Providers take turns of a few tries each, round and round until the message expires. */
  function gateFor(refusals: number): Gate {
    const turn = Math.floor(refusals / TRIES_PER_PROVIDER) % gates.length;
    return (
      [...gates.slice(turn), ...gates.slice(0, turn)].find((gate) => !gate.isPaused) ?? (gates[turn] as Gate)
    );
  }

  function record(
    { id, refusals = 0 }: SendJob,
    gate: Gate,
    handover: Handover,
    outcome: Outcome,
  ): Promise<unknown> {
    if (outcome.type === 'refused' || outcome.type === 'misconfigured') {
      const isNewProvider =
        gateFor(refusals + 1) !== gate && refusals < TRIES_PER_PROVIDER * (gates.length - 1);
      const seconds = isNewProvider ? 0 : backoffSeconds(refusals);
      return ledger.release(handover, { id, refusals: refusals + 1 }, seconds, outcome.detail);
    }
    return ledger.settle(verdictOn(handover, gate.provider.name, outcome));
  }

  function failOver(): void {
    if (gates.every((gate) => gate.isPaused)) return;
    for (const gate of gates) if (gate.isPaused) gate.turnAway();
  }

  return async (job, lane) => {
    // A canceled or deleted message must not use up a turn at the gate.
    if (!(await ledger.isDue(job.id))) return;
    await Promise.all(gates.map((gate) => gate.refresh()));
    failOver();
    const gate = gateFor(job.refusals ?? 0);
    if (!(await gate.enter(lane))) return void (await ledger.requeue(job));
    const { provider } = gate;
    const handover = await ledger.claim({ id: job.id, provider });
    if (!handover) return;

    const outcome = await gate.send(handover, !job.refusals);
    failOver();
    logOutcome(log, job.id, provider, outcome);

    // The outcome lives only here, so it waits out any outage, and other faults for a while. Unrecorded, it is UNKNOWN.
    for (let tries = 1; ; tries += 1) {
      try {
        return void (await patiently(() => record(job, gate, handover, outcome)));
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
