import type { SubscribePayload } from 'graphql-ws';
import { Semaphore } from '../../common/semaphore.js';
import { limitExceeded } from '../../graphql/errors.js';

const RUNNING_AT_ONCE = 10;
const LONGEST_ID = 1000;
const MOST_OPEN = 2000;
const MOST_CHARACTERS = 4_000_000;

/** The open operations of one WebSocket. A few run at a time, and only so many may wait. */
export class Backlog {
  readonly #turns = new Semaphore(RUNNING_AT_ONCE);
  readonly #open = new Set<object>();
  readonly #unanswered = new Map<AbortController, string>();
  #characters = 0;

  get isIdle(): boolean {
    return this.#unanswered.size === 0;
  }

  async run<Result>(
    id: string,
    payload: SubscribePayload,
    start: (calledOff: AbortSignal) => Promise<Result>,
  ): Promise<Result> {
    const { length } = JSON.stringify(payload);
    if (id.length > LONGEST_ID) throw limitExceeded("An operation's id", LONGEST_ID, 'characters');
    if (this.#open.size >= MOST_OPEN) throw limitExceeded('A WebSocket', MOST_OPEN, 'open operations');
    if (this.#characters + length > MOST_CHARACTERS)
      throw limitExceeded('A WebSocket', MOST_CHARACTERS, 'characters of unanswered operations');
    const release = this.hold();
    const calledOff = new AbortController();
    this.#unanswered.set(calledOff, id);
    this.#characters += length;
    try {
      return await this.#turns.run(() => start(calledOff.signal));
    } finally {
      this.#unanswered.delete(calledOff);
      this.#characters -= length;
      release();
    }
  }

  /** Tells an operation that its answer is no longer wanted, whether it runs or waits. Without an `id`, it tells them all. */
  callOff(id?: string): void {
    for (const [calledOff, its] of this.#unanswered) if (id === undefined || id === its) calledOff.abort();
  }

  /** Counts an operation as open, until the function that it returns is called. */
  hold(): () => void {
    const place = {};
    this.#open.add(place);
    return () => void this.#open.delete(place);
  }
}
