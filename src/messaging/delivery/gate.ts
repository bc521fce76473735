import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '../../database/client.js';
import type { Lane } from '../../database/queue.js';
import type { Outcome, Provider } from '../providers/provider.js';

/** After this a job goes back to the queue, so that no living worker holds one for long. */
export const LONGEST_WAIT_SECONDS = 10;
const PROBE_MS = 1000;
const FIRST_PAUSE_MS = 5000;
const LONGEST_PAUSE_MS = 60_000;

type Waiter = (isAdmitted: boolean) => void;

/**
 * Lets sends through to one provider: within its rate, single messages before broadcasts, and only
 * one at a time until the provider has shown that the account works.
 */
export class Gate {
  readonly #waiting: Record<Lane, Set<Waiter>> = { single: new Set(), broadcast: new Set() };
  #isProven = false;
  #isAdmitting = false;
  #nextProbeAt = 0;
  #pausedUntil = 0;
  #pauseMs = FIRST_PAUSE_MS;

  constructor(
    readonly provider: Provider,
    private readonly db: Database,
    private readonly stop: AbortSignal,
  ) {
    stop.addEventListener('abort', () => this.#answer(Number.POSITIVE_INFINITY, false));
  }

  get isPaused(): boolean {
    return Date.now() < this.#pausedUntil;
  }

  /** Waits for a turn. False means that none came in time, or that the worker is stopping. */
  enter(lane: Lane): Promise<boolean> {
    if (this.stop.aborted) return Promise.resolve(false);
    if (this.#isProven && !this.provider.rate) return Promise.resolve(true);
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

  learn({ type }: Outcome): void {
    if (type === 'misconfigured' && !this.isPaused) {
      this.#isProven = false;
      this.#pausedUntil = Date.now() + this.#pauseMs;
      this.#pauseMs = Math.min(this.#pauseMs * 2, LONGEST_PAUSE_MS);
    } else if (type !== 'misconfigured' && !this.isPaused) {
      this.#isProven = true;
      this.#pauseMs = FIRST_PAUSE_MS;
    }
  }

  /** Sends those who wait back to the queue, from where they can go to another provider. */
  turnAway(): void {
    this.#answer(Number.POSITIVE_INFINITY, false);
  }

  get #count(): number {
    return this.#waiting.single.size + this.#waiting.broadcast.size;
  }

  async #admitAll(): Promise<void> {
    this.#isAdmitting = true;
    while (this.#count > 0) {
      if (this.isPaused || (!this.#isProven && Date.now() < this.#nextProbeAt)) {
        await sleep(20);
        continue;
      }
      const { rate } = this.provider;
      // A tenth of a second's worth at a time keeps bursts small.
      const turns = this.#isProven
        ? Math.min(this.#count, Math.ceil((rate ?? Number.POSITIVE_INFINITY) / 10))
        : 1;
      const isReserved = !rate || (await this.#reserve(turns / rate));
      this.#nextProbeAt = Date.now() + PROBE_MS;
      if (isReserved && !this.isPaused) this.#answer(turns, true);
    }
    this.#isAdmitting = false;
  }

  /** Books the next free stretch of the provider's time, which all workers share, and waits for it. */
  async #reserve(seconds: number): Promise<boolean> {
    try {
      const [{ wait }] = await this.db.$queryRaw<[{ wait: number }]>`
        INSERT INTO provider_pace AS pace VALUES (${this.provider.name}, now() + make_interval(secs => ${seconds}))
        ON CONFLICT (provider) DO UPDATE SET free_at = greatest(pace.free_at, now()) + make_interval(secs => ${seconds})
        RETURNING date_part('epoch', free_at - now()) - ${seconds} AS wait`;
      await sleep(Math.max(wait, 0) * 1000, undefined, { signal: this.stop });
      return true;
    } catch {
      // The database is down, or the worker is stopping. Either way nobody may pass yet.
      await sleep(200);
      return false;
    }
  }

  #answer(count: number, isAdmitted: boolean): void {
    for (const waiter of [...this.#waiting.single, ...this.#waiting.broadcast].slice(0, count))
      waiter(isAdmitted);
  }
}
