import { LRUCache } from 'lru-cache';
import { CallerDependencies } from '../../access/caller-dependencies.js';
import type { Caller } from '../../access/scopes.js';
import { deferred, withTimeout } from '../../common/promises.js';
import type { Change, ChangeFeed, ChangeListener } from '../../database/change-feed.js';
import type { Context } from '../../graphql/context.js';
import type { Dependency } from '../../graphql/read-set.js';
import type { Settings } from '../../settings.js';
import type { Reply } from '../http/reply.js';
import { unpooled } from '../unpooled-buffer.js';
import { InvalidationVersions } from './invalidation-versions.js';

/** An answer is never older than this, whoever wrote. */
const MAX_AGE_MS = 80;
/** A feed that takes longer to catch up is bypassed. */
const CATCH_UP_MS = 1000;
/** The part of the cache's size that goes to remembering which rows have changed. */
const VERSIONS_SHARE = 1 / 16;
const ENTRY_BYTES = 600;
const REQUEST_BYTES = 1000;
const DEPENDENCY_BYTES = 400;
const ID_BYTES = 64;

/** Calls `releaseWaiters` as soon as it knows that others need not wait for it. */
type Compute = (releaseWaiters: () => void) => Promise<{ reply: Reply; isCacheable: boolean }>;

interface Entry {
  reply: Reply;
  dependencies: Dependency[];
  /** Nothing that it depends on had changed by this version. */
  version: number;
}

/**
 * Keeps replies until something that they read changes. A write only raises versions, and an entry is checked against
 * those when it is asked for. The first check goes back to when its computation *started*, so a read that raced
 * with a write is never served.
 */
export class ResponseCache implements ChangeListener {
  hits = 0;
  /** By request, what its replies depend on of their callers. By the keys that this gives, the replies. */
  readonly #entries: LRUCache<string, CallerDependencies | Entry>;
  readonly #versions: InvalidationVersions;
  readonly #computing = new Map<string, Promise<void>>();
  #lastSerial = 0;

  constructor(
    private readonly feed: ChangeFeed,
    private readonly settings: Settings,
  ) {
    const bytes = settings.cacheMegabytes * 2 ** 20;
    this.#versions = new InvalidationVersions(Math.floor(bytes * VERSIONS_SHARE));
    this.#entries = new LRUCache({
      maxSize: Math.floor(bytes * (1 - VERSIONS_SHARE)),
      maxEntrySize: Math.floor(bytes / 8),
      sizeCalculation: sizeOf,
    });
    if (settings.cache) feed.listeners.add(this);
  }

  get bytes(): number {
    return this.#entries.calculatedSize + this.#versions.bytes;
  }

  changed(changes: Change[]): void {
    for (const change of changes) this.#versions.record(change);
  }

  interrupted(): void {
    this.#versions.interrupt();
    this.#entries.clear();
  }

  /** This caller's reply to a request, if one can be given without waiting for anything. */
  peek(request: string, caller: Caller): Reply | undefined {
    const { feed } = this;
    const lag = performance.now() - feed.currentAsOf;
    if (lag > MAX_AGE_MS || feed.currentAsOf < feed.lastOwnWriteAt) return undefined;
    const reply = this.#hit(this.#keyOf(request, caller));
    // Under load the feed is kept current ahead of need, so that no request waits for it.
    if (reply && lag > MAX_AGE_MS / 2) void feed.refresh();
    return reply;
  }

  /** Gives the cached reply, or one under way, or computes one. */
  async get(request: string, context: Context, compute: Compute): Promise<Reply> {
    // Also before computing, or a change from before the computation would be heard after it, and drop its reply.
    if (!this.settings.cache || !(await this.#catchUp())) return (await compute(() => {})).reply;
    let key = this.#keyOf(request, context.caller);
    // Twice, because the first computation that is waited for may have raced with a write, or been for another caller.
    for (let waits = 0; waits < 2 && this.#computing.has(key); waits += 1) {
      await this.#computing.get(key);
      key = this.#keyOf(request, context.caller);
    }
    return this.#hit(key) ?? this.#compute(request, key, context, compute);
  }

  /** Hears of the changes that a request which comes now has to see. Later ones have no claim on its answer. */
  #catchUp(): boolean | Promise<boolean> {
    const { feed } = this;
    const needed = Math.max(feed.lastOwnWriteAt, performance.now() - MAX_AGE_MS / 2);
    return feed.currentAsOf >= needed
      ? feed.isLive
      : withTimeout(CATCH_UP_MS, feed.catchUp(needed), () => false);
  }

  async #compute(request: string, key: string, context: Context, compute: Compute): Promise<Reply> {
    const { promise: computing, resolve: finish } = deferred();
    const releaseWaiters = (): void => {
      if (this.#computing.get(key) === computing) this.#computing.delete(key);
      finish();
    };
    this.#computing.set(key, computing);
    const version = this.#versions.now;
    const { caller } = context;
    // Its keys start with a NUL, as no request does.
    const byCaller = this.#byCaller(request) ?? new CallerDependencies(`\0${++this.#lastSerial}`);
    context.caller = byCaller.record(caller);
    if (this.feed.isLive) context.reads.startRecording(releaseWaiters);
    try {
      const { reply, isCacheable } = await compute(releaseWaiters);
      const dependencies = isCacheable && context.reads.dependencies();
      if (dependencies && !this.#versions.hasChanged(version, dependencies)) {
        reply.body = unpooled(reply.body);
        this.#entries.set(request, byCaller);
        this.#entries.set(byCaller.keyFor(caller), { reply, dependencies, version });
      }
      return reply;
    } finally {
      context.caller = caller;
      // A subscription goes on with this context.
      context.reads.markUncacheable();
      releaseWaiters();
    }
  }

  #byCaller(request: string): CallerDependencies | undefined {
    const cached = this.#entries.get(request);
    return cached instanceof CallerDependencies ? cached : undefined;
  }

  /** Until a request has been answered once, nothing tells its callers apart, and it has no reply under its own key. */
  #keyOf(request: string, caller: Caller): string {
    return this.#byCaller(request)?.keyFor(caller) ?? request;
  }

  #hit(key: string): Reply | undefined {
    const entry = this.#entries.get(key);
    if (!entry || !('reply' in entry)) return undefined;
    if (this.#versions.hasChanged(entry.version, entry.dependencies)) return void this.#entries.delete(key);
    entry.version = this.#versions.now;
    this.hits += 1;
    return entry.reply;
  }
}

function sizeOf(cached: CallerDependencies | Entry, key: string): number {
  if (cached instanceof CallerDependencies) return REQUEST_BYTES + key.length * 2;
  const { reply, dependencies } = cached;
  const ids = dependencies.reduce((count, each) => count + (each.ids?.length ?? 0), 0);
  // Half as much again, for the compressed copy.
  const answer = Math.ceil(reply.body.length * 1.5) + key.length * 2;
  return ENTRY_BYTES + answer + dependencies.length * DEPENDENCY_BYTES + ids * ID_BYTES;
}
