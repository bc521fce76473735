import { LRUCache } from 'lru-cache';
import type { Change, ChangeFeed, Listener } from '../../database/change-feed.js';
import { within } from '../../deadline.js';
import type { Context } from '../../graphql/context.js';
import type { Dependency } from '../../graphql/reads.js';
import type { Settings } from '../../settings.js';
import type { Reply } from '../http/reply.js';
import { unpooled } from '../unpooled.js';
import { ChangeMarks } from './change-marks.js';

/** An answer is never older than this, whoever wrote. */
const STALEST_MS = 80;
/** A feed that takes longer to catch up is passed by. */
const PATIENCE_MS = 100;
/** The part of the cache's size that goes to remembering which rows have changed. */
const MARKS_SHARE = 1 / 16;
const ENTRY_BYTES = 600;
const DEPENDENCY_BYTES = 400;
const ID_BYTES = 64;

/** Works a reply out. It calls `standDown` as soon as it knows that others need not wait for it. */
export type Compute = (standDown: () => void) => Promise<{ reply: Reply; mayBeKept: boolean }>;

interface Entry {
  reply: Reply;
  dependencies: Dependency[];
  /** Nothing that it depends on had changed by this time of the marks. */
  goodAt: number;
}

/**
 * Keeps replies until something that they read changes. A write only leaves marks, and an entry is checked against
 * those when it is asked for. The first check goes back to when its computation *started*, so a read that raced
 * with a write is never served.
 */
export class ResponseCache implements Listener {
  hits = 0;
  readonly #entries: LRUCache<string, Entry>;
  readonly #marks: ChangeMarks;
  readonly #computing = new Map<string, Promise<void>>();

  constructor(
    private readonly feed: ChangeFeed,
    private readonly settings: Settings,
  ) {
    const bytes = settings.cacheMegabytes * 2 ** 20;
    this.#marks = new ChangeMarks(Math.floor(bytes * MARKS_SHARE));
    this.#entries = new LRUCache({
      maxSize: Math.floor(bytes * (1 - MARKS_SHARE)),
      maxEntrySize: Math.floor(bytes / 8),
      sizeCalculation: sizeOf,
    });
    if (settings.cache) feed.listeners.add(this);
  }

  get bytes(): number {
    return this.#entries.calculatedSize + this.#marks.bytes;
  }

  changed(changes: Change[]): void {
    for (const change of changes) this.#marks.mark(change);
  }

  interrupted(): void {
    this.#marks.interrupt();
    this.#entries.clear();
  }

  /** The reply for `key`, if one can be given without waiting. It must show the writes that ended by `lastWriteAt`. */
  peek(key: string, lastWriteAt = this.feed.lastOwnWriteAt): Reply | undefined {
    const { feed } = this;
    const lag = performance.now() - feed.currentAsOf;
    if (lag > STALEST_MS || feed.currentAsOf < lastWriteAt) return undefined;
    const entry = this.#goodEntry(key);
    if (!entry) return undefined;
    // Under load the feed is kept current ahead of need, so that no request waits for it.
    if (lag > STALEST_MS / 2) void feed.refresh();
    this.hits += 1;
    return entry.reply;
  }

  /** Gives the kept reply, or one under way, or computes one. */
  async get(key: string, context: Context, compute: Compute): Promise<Reply> {
    const { feed } = this;
    if (!this.settings.cache || !feed.isLive) return (await compute(() => {})).reply;
    // Writes that end after the request came have no claim on its answer.
    const lastWriteAt = feed.lastOwnWriteAt;
    // Twice, because the first computation that is waited for may have raced with a write.
    for (let waits = 0; waits < 2 && (this.#computing.has(key) || this.#goodEntry(key)); waits += 1) {
      await this.#computing.get(key);
      if (!this.#entries.has(key)) continue;
      const needed = Math.max(lastWriteAt, performance.now() - STALEST_MS / 2);
      if (!(await within(PATIENCE_MS, feed.catchUp(needed), () => false))) break;
      const reply = this.peek(key, lastWriteAt);
      if (reply) return reply;
    }
    return this.#compute(key, context, compute);
  }

  async #compute(key: string, context: Context, compute: Compute): Promise<Reply> {
    let finish = (): void => {};
    const computing = new Promise<void>((resolve) => {
      finish = resolve;
    });
    const standDown = (): void => {
      if (this.#computing.get(key) === computing) this.#computing.delete(key);
      finish();
    };
    this.#computing.set(key, computing);
    const goodAt = this.#marks.now;
    if (this.feed.isLive) context.reads.startNoting();
    try {
      const { reply, mayBeKept } = await compute(standDown);
      const dependencies = mayBeKept && context.reads.dependencies();
      if (dependencies && !this.#marks.hasChanged(goodAt, dependencies)) {
        reply.body = unpooled(reply.body);
        this.#entries.set(key, { reply, dependencies, goodAt });
      }
      return reply;
    } finally {
      // A subscription goes on with this context.
      context.reads.forbidKeeping();
      standDown();
    }
  }

  #goodEntry(key: string): Entry | undefined {
    const entry = this.#entries.get(key);
    if (!entry) return undefined;
    if (this.#marks.hasChanged(entry.goodAt, entry.dependencies)) return void this.#entries.delete(key);
    entry.goodAt = this.#marks.now;
    return entry;
  }
}

function sizeOf({ reply, dependencies }: Entry, key: string): number {
  const ids = dependencies.reduce((count, { held }) => count + (held?.ids.length ?? 0), 0);
  // Half as much again, for the compressed copy.
  const answer = Math.ceil(reply.body.length * 1.5) + key.length * 2;
  return ENTRY_BYTES + answer + dependencies.length * DEPENDENCY_BYTES + ids * ID_BYTES;
}
