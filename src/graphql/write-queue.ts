// A write that waits for a lock holds a connection, so one locked row could take them all. Only a few writes may wait
// for as long as it takes. The others wait briefly, and then roll back and queue with no connection.
import { setTimeout as sleep } from 'node:timers/promises';
import type { GraphQLError } from 'graphql';
import { clientError } from '../common/client-error.js';
import { Semaphore } from '../common/semaphore.js';
import { LockTimeout } from '../database/pool.js';
import type { Context } from './context.js';

/** Long enough that writes to a busy row seldom have to start again. */
const LOCK_TIMEOUT_MS = 500;
/** Once some write has had to queue, a lock is likely stuck, and many more may be on their way to it. */
const CONGESTED_LOCK_TIMEOUT_MS = 20;
const FIRST_DELAY_MS = 50;
const MAX_DELAY_MS = 1000;

/** Makes a write on one connection. If it waits for a lock for longer than it is told, it throws `LockTimeout`. */
type Attempt<Result> = (lockTimeoutMs?: number) => Promise<Result>;

export class WriteQueue {
  /** All writes together leave a connection for reads. */
  readonly #connections: Semaphore;
  readonly #longWaits: Semaphore;
  readonly #retries = new Semaphore(1);
  #queued = 0;

  constructor(poolSize: number) {
    this.#connections = new Semaphore(poolSize - 1);
    this.#longWaits = new Semaphore(Math.floor(poolSize / 3));
  }

  async run<Result>(context: Context, attempt: Attempt<Result>): Promise<Result> {
    try {
      return await this.#withConnection(context, () => this.#attemptFirst(attempt));
    } catch (error) {
      if (!(error instanceof LockTimeout)) throw error;
    }
    this.#queued += 1;
    try {
      return await this.#queue(context, attempt);
    } finally {
      this.#queued -= 1;
    }
  }

  #withConnection<Result>({ client, connections }: Context, work: () => Promise<Result>): Promise<Result> {
    return connections.run(client, () => this.#connections.run(work));
  }

  #attemptFirst<Result>(attempt: Attempt<Result>): Promise<Result> {
    if (!this.#longWaits.isFull) return this.#longWaits.run(attempt);
    return attempt(this.#queued > 0 ? CONGESTED_LOCK_TIMEOUT_MS : LOCK_TIMEOUT_MS);
  }

  /** Queues for a long wait. Meanwhile it tries again now and then, since those ahead may wait for another row. */
  async #queue<Result>(context: Context, attempt: Attempt<Result>): Promise<Result> {
    const limit = context.settings.statementTimeoutSeconds;
    const deadline = performance.now() + limit * 1000;
    const timeLeft = (): number => Math.max(Math.ceil(deadline - performance.now()), 1);
    let mayWaitLong = false;
    const permit = Promise.resolve(this.#longWaits.acquire()).finally(() => {
      mayWaitLong = true;
    });
    try {
      for (let delay = FIRST_DELAY_MS; performance.now() < deadline; delay *= 2) {
        await Promise.race([permit, sleep(Math.min(delay, MAX_DELAY_MS, timeLeft()))]);
        try {
          if (mayWaitLong) return await this.#withConnection(context, () => attempt(timeLeft()));
          if (this.#retries.isFull) continue;
          return await this.#retries.run(() =>
            this.#withConnection(context, () => attempt(CONGESTED_LOCK_TIMEOUT_MS)),
          );
        } catch (error) {
          if (!(error instanceof LockTimeout)) throw error;
        }
      }
      throw lockedTooLong(limit);
    } finally {
      void permit.then((release) => release());
    }
  }
}

function lockedTooLong(limit: number): GraphQLError {
  const message = `This waited past the time limit of ${limit} seconds for a record that another transaction has locked. Nothing was saved.`;
  return clientError('LIMIT_EXCEEDED', message, { limit });
}
