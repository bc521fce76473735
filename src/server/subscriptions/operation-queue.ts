import type { SubscribePayload } from 'graphql-ws';
import { type Release, Semaphore } from '../../common/semaphore.js';
import { Limit } from '../../graphql/limits.js';

const RUNNING_AT_ONCE = 10;
const ID_LENGTH = new Limit("An operation's id", 1000, 'characters');
const OPEN = new Limit('A WebSocket', 2000, 'open operations');
const CHARACTERS = new Limit('A WebSocket', 4_000_000, 'characters of unanswered operations');

export interface OpenOperation {
  /** Aborts when its answer is no longer wanted. It gets to run all the same, since it may be a mutation. */
  signal: AbortSignal;
  /** Counts it as open after it has started, as a subscription is, until the release. */
  keepOpen(): Release;
}

/** The open operations of one WebSocket. A few run at a time, and only so many may wait. */
export class OperationQueue {
  readonly #running = new Semaphore(RUNNING_AT_ONCE);
  readonly #open = new Semaphore(OPEN.max, { queue: { total: 0, error: () => OPEN.error() } });
  readonly #unanswered = new Map<AbortController, string>();
  #characters = 0;

  get isIdle(): boolean {
    return this.#running.isIdle;
  }

  async run<Result>(
    id: string,
    payload: SubscribePayload,
    start: (operation: OpenOperation) => Promise<Result>,
  ): Promise<Result> {
    const { length } = JSON.stringify(payload);
    ID_LENGTH.check(id.length);
    const release = await this.#open.acquire();
    let staysOpen = false;
    const keepOpen = (): Release => {
      staysOpen = true;
      return release;
    };
    const controller = new AbortController();
    this.#unanswered.set(controller, id);
    this.#characters += length;
    try {
      CHARACTERS.check(this.#characters);
      return await this.#running.run(() => start({ signal: controller.signal, keepOpen }));
    } finally {
      this.#unanswered.delete(controller);
      this.#characters -= length;
      if (!staysOpen) release();
    }
  }

  /** Aborts the operation with this `id`, or all of them. */
  abort(id?: string): void {
    for (const [controller, its] of this.#unanswered) if (id === undefined || id === its) controller.abort();
  }
}
