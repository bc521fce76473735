import type { Change, ChangeFeed, Listener } from './change-feed.js';

const MOST_WAITING = 5000;

/** Ends a stream that has missed changes. Its reader should start again. */
export class Gap extends Error {}

/** One reader's queue of changes. `pick` gives the change to queue, or nothing, or a `Gap`. */
export class ChangeStream implements AsyncIterableIterator<Change>, Listener {
  #waiting: Change[] = [];
  #end?: Gap | 'closed';
  #wake?: () => void;

  constructor(
    private readonly feed: ChangeFeed,
    private readonly pick: (change: Change) => Change | Gap | undefined,
  ) {
    if (feed.isLive) feed.listeners.add(this);
    else this.interrupted();
  }

  changed(changes: Change[]): void {
    for (const change of changes) {
      const picked = this.pick(change);
      if (picked instanceof Gap || this.#waiting.length >= MOST_WAITING) return void this.interrupted();
      if (picked) this.#waiting.push(picked);
    }
    if (this.#waiting.length > 0) this.#wake?.();
  }

  interrupted(): void {
    this.#finish(new Gap());
  }

  /** Takes changes that are waiting already. */
  take(most: number): Change[] {
    return this.#waiting.splice(0, most);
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
    this.feed.listeners.delete(this);
    this.#end ??= end;
    this.#waiting = [];
    this.#wake?.();
  }
}
