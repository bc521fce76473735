import { LRUCache } from 'lru-cache';
import type { Change, ChangeFeed, Listener } from '../database/change-feed.js';
import { within } from '../deadline.js';
import type { Context } from '../graphql/context.js';
import type { Settings } from '../settings.js';
import type { Reply } from './http/reply.js';

/** An answer is never older than this, whoever wrote and however late their notification is. */
const STALEST_MS = 80;
/** A feed that takes longer to catch up is passed by. */
const PATIENCE_MS = 100;
const ENTRY_OVERHEAD = 600;

/** `tables` lists what the reply depends on. Without it, the reply must not be shared. */
export interface Computed {
  reply: Reply;
  tables?: string[];
}

/** What a query's answer depends on, or nothing if it must not be kept. */
export function tablesReadBy({ reads }: Context): string[] | undefined {
  return reads.has('clock') ? undefined : [...reads];
}

interface Entry extends Required<Computed> {
  startedAt: number;
}

/**
 * Keeps replies until a table that they read changes. `#clock` ticks at each change, and an entry is good
 * while none of its tables has changed since its computation *started*. So nothing is evicted on a write,
 * and a read that raced with one is never served.
 */
export class ResponseCache implements Listener {
  hits = 0;
  readonly #entries: LRUCache<string, Entry>;
  readonly #computing = new Map<string, Promise<void>>();
  readonly #changedAt = new Map<string, number>();
  #clock = 0;
  #interruptedAt = 0;

  constructor(
    private readonly feed: ChangeFeed,
    private readonly settings: Settings,
  ) {
    const maxSize = settings.cacheMegabytes * 2 ** 20;
    this.#entries = new LRUCache({
      maxSize,
      maxEntrySize: Math.floor(maxSize / 8),
      // Half as much again, for the compressed copy.
      sizeCalculation: ({ reply }, key) =>
        Math.ceil(reply.body.length * 1.5) + key.length * 2 + ENTRY_OVERHEAD,
    });
    feed.listeners.add(this);
  }

  get bytes(): number {
    return this.#entries.calculatedSize;
  }

  changed([change]: Change[]): void {
    this.#changedAt.set(change?.table ?? '', ++this.#clock);
  }

  interrupted(): void {
    this.#interruptedAt = ++this.#clock;
    this.#entries.clear();
  }

  /** The reply for `key`, if one can be given without waiting for anything. */
  peek(key: string): Reply | undefined {
    const { feed } = this;
    const entry = this.#entries.get(key);
    if (!entry || !this.#isGood(entry)) return undefined;
    const lag = performance.now() - feed.currentAsOf;
    if (lag > STALEST_MS || feed.currentAsOf < feed.lastOwnWriteAt) return undefined;
    // Under load the feed is kept current ahead of need, so that no request waits for it.
    if (lag > STALEST_MS / 2) void feed.refresh();
    this.hits += 1;
    return entry.reply;
  }

  /** Gives the kept reply, or one under way, or computes one. `compute` calls `standDown` once it knows that it will not be shared. */
  async get(key: string, compute: (standDown: () => void) => Promise<Computed>): Promise<Reply> {
    if (!this.settings.cache || !this.feed.isLive) return (await compute(() => {})).reply;
    // Twice, because the first computation that is waited for may have raced with a write.
    for (let waits = 0; waits < 2 && (this.#computing.has(key) || this.#entries.has(key)); waits += 1) {
      await this.#computing.get(key);
      if (!this.#entries.has(key)) continue;
      if (!(await within(PATIENCE_MS, this.feed.catchUp(), () => false))) break;
      const reply = this.peek(key);
      if (reply) return reply;
      if (!this.#computing.has(key)) break;
    }
    return this.#compute(key, compute);
  }

  async #compute(key: string, compute: (standDown: () => void) => Promise<Computed>): Promise<Reply> {
    let finish = (): void => {};
    const computing = new Promise<void>((resolve) => {
      finish = resolve;
    });
    const standDown = (): void => {
      if (this.#computing.get(key) === computing) this.#computing.delete(key);
      finish();
    };
    this.#computing.set(key, computing);
    const [startedAt, wasLive] = [this.#clock, this.feed.isLive];
    try {
      const { reply, tables } = await compute(standDown);
      const entry = tables && { reply, tables, startedAt };
      if (entry && wasLive && this.#isGood(entry)) this.#entries.set(key, entry);
      return reply;
    } finally {
      standDown();
    }
  }

  #isGood({ tables, startedAt }: Entry): boolean {
    return (
      this.#interruptedAt <= startedAt &&
      tables.every((table) => (this.#changedAt.get(table) ?? 0) <= startedAt)
    );
  }
}
