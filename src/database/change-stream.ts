import { deferred } from '../common/promises.js';
import type { Change, ChangeFeed, ChangeListener } from './change-feed.js';

const MOST_WAITING = 5000;
/** Divided evenly among the streams, once there are very many. */
const MOST_WAITING_IN_ALL = 5_000_000;

/** Ends a stream that has missed changes. Its reader should start again. */
export class Gap extends Error {}

/** One reader's queue of changes. `pick` gives the change to queue, or nothing, or a `Gap`. */
export class ChangeStream implements AsyncIterableIterator<Change>, ChangeListener {
  #waiting: Change[] = [];
  #end?: Gap | 'closed';
  #wake?: () => void;
  readonly #ending = deferred<Gap | 'closed'>();
  /** Tells of the end at once, even while the reader is busy with an earlier change. */
  readonly ended = this.#ending.promise;

  constructor(
    private readonly feed: ChangeFeed,
    private readonly pick: (change: Change) => Change | Gap | undefined,
  ) {
    if (feed.isLive) feed.follow(this);
    else this.interrupted();
  }

  get isOpen(): boolean {
    return !this.#end;
  }

  changed(changes: Change[]): void {
    if (this.#end) return;
    const most = Math.min(MOST_WAITING, MOST_WAITING_IN_ALL / this.feed.listeners.size);
    for (const change of changes) {
      const picked = this.pick(change);
      if (!picked) continue;
      if (picked instanceof Gap || this.#waiting.length >= most) return void this.interrupted();
      this.#waiting.push(picked);
    }
    if (this.#waiting.length > 0) this.#wake?.();
  }

  interrupted(): void {
    this.#finish(new Gap());
  }

  /** The changes that come next, if any are waiting already. They stay in the queue. */
  peek(most: number): Change[] {
    return this.#waiting.slice(0, most);
  }

  async next(): Promise<IteratorResult<Change>> {
    while (this.#waiting.length === 0 && !this.#end) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    if (this.#end instanceof Gap) throw this.#end;
    const value = this.#waiting.shift();
    return value ? { value } : { done: true, value };
  }

  async return(): Promise<IteratorResult<Change>> {
    this.#finish('closed');
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  #finish(end: Gap | 'closed'): void {
    this.feed.unfollow(this);
    this.#end ??= end;
    this.#waiting = [];
    this.#ending.resolve(this.#end);
    this.#wake?.();
  }
}
