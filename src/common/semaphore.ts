interface SemaphoreOptions {
  /** How many of the permits one key may hold. */
  perKey?: number;
  /** How many may wait, in all and for one key. Any more get the `error`. */
  queue?: { total: number; perKey?: number; error(): Error };
}

interface PermitOptions {
  key?: string;
  /** Gives up the wait. It does nothing once the permit is held. */
  signal?: AbortSignal;
}

/** Gives a permit back. Further calls do nothing. */
export type Release = () => void;

/** All who hold or await a permit under one key. */
interface Group {
  key?: string;
  held: number;
  waiters: Set<Waiter>;
}

interface Waiter {
  group: Group;
  resolve(release: Release): void;
}

/** Limits how many tasks run at once. They start in the order in which they came, but a key at its limit holds up no other. */
export class Semaphore {
  readonly #groups = new Map<string | undefined, Group>();
  readonly #waiters = new Set<Waiter>();
  #held = 0;

  constructor(
    private readonly permits: number,
    private readonly options: SemaphoreOptions = {},
  ) {}

  get isIdle(): boolean {
    return this.#held === 0;
  }

  get isFull(): boolean {
    return this.#held >= this.permits;
  }

  /** With a permit free, the task starts before this returns. */
  async run<Result>(task: () => PromiseLike<Result>, options?: PermitOptions): Promise<Result> {
    const permit = this.acquire(options);
    const release = permit instanceof Promise ? await permit : permit;
    try {
      return await task();
    } finally {
      release();
    }
  }

  acquire({ key, signal }: PermitOptions = {}): Release | Promise<Release> {
    signal?.throwIfAborted();
    const group = this.#groups.get(key) ?? { key, held: 0, waiters: new Set() };
    if (this.#hasRoomFor(group)) return this.#grant(group);
    const { queue } = this.options;
    if (queue && (this.#waiters.size >= queue.total || group.waiters.size >= (queue.perKey ?? Infinity)))
      throw queue.error();
    return new Promise((resolve, reject) => {
      const waiter = { group, resolve };
      this.#waiters.add(waiter);
      group.waiters.add(waiter);
      this.#groups.set(key, group);
      signal?.addEventListener('abort', () => this.#dequeue(waiter) && reject(signal.reason));
    });
  }

  #hasRoomFor({ held }: Group): boolean {
    return !this.isFull && held < (this.options.perKey ?? Infinity);
  }

  #grant(group: Group): Release {
    this.#held += 1;
    group.held += 1;
    this.#groups.set(group.key, group);
    let isHeld = true;
    return () => {
      if (isHeld) this.#release(group);
      isHeld = false;
    };
  }

  #release(group: Group): void {
    // While permits were free, the waiters of other keys were held up by their own limits, and still are.
    const candidates = this.isFull ? this.#waiters : group.waiters;
    this.#held -= 1;
    group.held -= 1;
    for (const waiter of candidates) {
      if (!this.#hasRoomFor(waiter.group)) continue;
      waiter.resolve(this.#grant(waiter.group));
      this.#dequeue(waiter);
      break;
    }
    this.#forgetIfEmpty(group);
  }

  #dequeue(waiter: Waiter): boolean {
    if (!this.#waiters.delete(waiter)) return false;
    waiter.group.waiters.delete(waiter);
    this.#forgetIfEmpty(waiter.group);
    return true;
  }

  #forgetIfEmpty({ key, held, waiters }: Group): void {
    if (held + waiters.size === 0) this.#groups.delete(key);
  }
}
