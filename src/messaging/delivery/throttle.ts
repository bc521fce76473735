import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '../../common/sql.js';
import type { Lane } from '../../database/queue.js';
import type { Handover, Outcome, Provider } from '../providers/provider.js';
import { CircuitBreaker } from './circuit-breaker.js';
import { pauseFor, readPause, reserve } from './provider-state.js';

/** After this a job goes back to the queue, so that no living worker holds one for long. */
const LONGEST_WAIT_SECONDS = 10;
const REFRESH_MS = 250;
const LONGEST_RETRY_AFTER_SECONDS = 3600;

type Waiter = (isAdmitted: boolean) => void;

/**
 * Lets sends through to one provider: within its rate, single messages before broadcasts, none while it
 * is paused, and only one at a time until it has shown that it works.
 */
export class Throttle {
  readonly #waiting: Record<Lane, Set<Waiter>> = { single: new Set(), broadcast: new Set() };
  readonly #breaker = new CircuitBreaker();
  #isAdmitting = false;
  #refreshed = Promise.resolve();
  #nextRefreshAt = 0;

  constructor(
    readonly provider: Provider,
    private readonly db: Database,
    private readonly stop: AbortSignal,
  ) {
    stop.addEventListener('abort', () => this.rejectWaiters());
  }

  get isPaused(): boolean {
    return this.#breaker.isPaused;
  }

  /** Reads the pauses that began in other processes. */
  refresh(): Promise<void> {
    if (Date.now() >= this.#nextRefreshAt) {
      this.#nextRefreshAt = Date.now() + REFRESH_MS;
      this.#refreshed = readPause(this.db, this.provider.name).then(
        (pause) => pause && this.#breaker.extendPause(pause),
        // Without the database no message can be claimed either.
        () => {},
      );
    }
    return this.#refreshed;
  }

  /** Waits for a turn. False means that none came in time, or that the worker is stopping. */
  acquire(lane: Lane): Promise<boolean> {
    if (this.stop.aborted) return Promise.resolve(false);
    if (this.#breaker.isTrusted && !this.isPaused && !this.provider.rate) return Promise.resolve(true);
    return new Promise((resolve) => {
      const waiter: Waiter = (isAdmitted) => {
        this.#waiting[lane].delete(waiter);
        clearTimeout(timer);
        resolve(isAdmitted);
      };
      const timer = setTimeout(waiter, LONGEST_WAIT_SECONDS * 1000, false);
      this.#waiting[lane].add(waiter);
      if (!this.#isAdmitting) void this.#admitAll();
    });
  }

  /** Hands a message over, and tells the circuit breaker the outcome. */
  async send(handover: Handover, isFirstTry: boolean): Promise<Outcome> {
    this.#breaker.recordSend();
    const outcome = await this.provider.send(handover);
    this.#breaker.recordOutcome(outcome, isFirstTry);
    if ('retryAfterSeconds' in outcome && outcome.retryAfterSeconds) {
      const seconds = Math.min(outcome.retryAfterSeconds, LONGEST_RETRY_AFTER_SECONDS);
      this.#breaker.extendPause({ pausedMs: seconds * 1000 });
      // If this fails, the provider will tell the other workers itself.
      await pauseFor(this.db, this.provider.name, seconds).catch(() => {});
    }
    return outcome;
  }

  /** Sends those who wait back to the queue, from where they can go to another provider. */
  rejectWaiters(): void {
    this.#release(this.#count, false);
  }

  get #count(): number {
    return this.#waiting.single.size + this.#waiting.broadcast.size;
  }

  async #admitAll(): Promise<void> {
    this.#isAdmitting = true;
    const breaker = this.#breaker;
    const { rate } = this.provider;
    while (this.#count > 0) {
      if (this.isPaused || !(breaker.isTrusted || breaker.mayProbe)) {
        await sleep(20);
        continue;
      }
      // A tenth of a second's worth at a time keeps bursts small.
      const burst = rate ? Math.ceil(rate / 10) : this.#count;
      const turns = breaker.isTrusted ? Math.min(this.#count, burst) : 1;
      const isReserved = !rate || (await this.#waitForTurn(turns / rate));
      await this.refresh();
      breaker.recordProbe();
      if (isReserved && !this.isPaused) this.#release(turns, true);
    }
    this.#isAdmitting = false;
  }

  async #waitForTurn(seconds: number): Promise<boolean> {
    try {
      const wait = await reserve(this.db, this.provider.name, seconds);
      await sleep(wait * 1000, undefined, { signal: this.stop });
      return true;
    } catch {
      // The database is down, or the worker is stopping. Either way nobody may pass yet.
      await sleep(200);
      return false;
    }
  }

  #release(count: number, isAdmitted: boolean): void {
    for (const waiter of [...this.#waiting.single, ...this.#waiting.broadcast].slice(0, count))
      waiter(isAdmitted);
  }
}
