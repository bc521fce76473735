import { getHeapStatistics } from 'node:v8';
import type { GraphQLError } from 'graphql';
import { clientError } from '../common/client-error.js';
import { Semaphore } from '../common/semaphore.js';
import type { Watcher } from '../database/pool.js';
import { Limit, sizeLimit } from './limits.js';
import { Scheduler } from './scheduler.js';

const CONNECTIONS = 3;

/** What is counted while an operation runs. `weight` is roughly the bytes of heap that one unit takes. */
const RESOURCES = {
  values: { limit: new Limit('An answer', 1_000_000, 'values'), weight: 60 },
  objects: { limit: new Limit('An answer', 200_000, 'objects and lists'), weight: 300 },
  bytes: { limit: sizeLimit('An answer', 32), weight: 2 },
  errors: { limit: new Limit('An answer', 10_000, 'errors'), weight: 3000 },
  rowsRead: { limit: new Limit('What an operation reads', 200_000, 'rows'), weight: 800 },
  bytesRead: { limit: sizeLimit('What an operation reads', 32), weight: 2 },
  conditions: { limit: new Limit('An operation', 20_000, 'conditions'), weight: 1000 },
  searchTerms: {
    limit: new Limit('An operation', 20_000, 'search terms, with those tried for typos'),
    weight: 500,
  },
};

type Resource = keyof typeof RESOURCES;

/** An operation that takes less memory than this is never refused for the sake of others. */
const SMALL_BYTES = 2 * 2 ** 20;
/** The larger operations under way. The heap is the process's, so this is too. */
const large = { bytes: 0, maxBytes: getHeapStatistics().heap_size_limit / 3 };

/** A byte of text can take two in the heap. */
const HELD_BYTES = sizeLimit('The data that is in memory at once', Math.floor(large.maxBytes / 2 ** 21));
/** Text on its way to the database is in memory as it was given, three times over as a parameter, and as it comes back. */
export const COPIES_OF_INPUT = 5;

/** Quotes, a colon, a comma and a short value. */
export const BYTES_PER_VALUE = 8;

/** About how long a value is as JSON. */
export function lengthOf(value: unknown): number {
  if (typeof value === 'string') return value.length;
  if (typeof value !== 'object' || value === null) return 0;
  return Object.values(value).reduce<number>((sum, inner) => sum + lengthOf(inner) + BYTES_PER_VALUE, 0);
}

/** An error's location is found by reading the document, so a long document makes each error count for more. */
export function errorWeight(documentLength: number): number {
  return Math.ceil(documentLength / 2000);
}

/** What one operation has used. Nothing is counted outside `enforce`. */
export class Budget implements Watcher {
  readonly connections = new Semaphore(CONNECTIONS);
  readonly scheduler = new Scheduler();
  /** When it started, if it is a query. Only those are stopped for taking long, or for a client that has left. */
  queryStartedAt?: number;
  /** Why the operation must not go on. */
  stopReason?: GraphQLError;
  /** The names in the answer of the mutations that have been carried out. */
  readonly carriedOut: string[] = [];
  #spent: Partial<Record<Resource, number>> = {};
  readonly #interrupts = new Set<() => void>();
  /** A batch of a subscription's events runs under one budget. */
  #running = 0;
  #isAbandoned = false;
  #memory = 0;
  #holders = 0;
  #heldBytes = 0;

  /** A transaction has a budget of its own, but what it holds in memory counts for the `outer` one. */
  constructor(private readonly outer?: Budget) {}

  /** Runs an operation. Once it is stopped, this throws the refusal without waiting for it. */
  enforce<Result>(isQuery: boolean, work: () => Promise<Result>): Promise<Result> {
    if (isQuery) this.queryStartedAt = performance.now();
    if (this.#isAbandoned) this.abandon();
    if (this.stopReason) return Promise.reject(this.stopReason);
    this.#running += 1;
    let withdraw: () => void;
    return new Promise<Result>((resolve, reject) => {
      withdraw = this.onStop(() => reject(this.stopReason));
      work().then(resolve, reject);
    }).finally(() => {
      withdraw();
      this.#running -= 1;
      this.#releaseIfDone();
    });
  }

  /** Runs work that may read any amount in all, but is limited in what it has in memory at once. */
  async whileHolding<Result>(work: () => Promise<Result>): Promise<Result> {
    this.#holders += 1;
    try {
      return await work();
    } finally {
      this.#holders -= 1;
      this.#releaseIfDone();
    }
  }

  /** Notes that this much data is in memory at once, or throws the refusal. The largest amount counts until the work ends. */
  hold(bytes: number): void {
    if (this.outer) {
      this.outer.hold(bytes);
      return;
    }
    if (bytes <= this.#heldBytes || this.#running + this.#holders === 0) return;
    HELD_BYTES.check(bytes);
    const memory = this.#memory + (bytes - this.#heldBytes) * RESOURCES.bytes.weight;
    if (this.#hasRoomFor(memory)) {
      this.#heldBytes = bytes;
      this.#setMemory(memory);
      return;
    }
    // Its data is about to be dropped. Were that counted until its work has ended, all who compete could be refused.
    this.#setMemory(Math.max(this.#memory - this.#heldBytes * RESOURCES.bytes.weight, 0));
    this.#heldBytes = 0;
    throw outOfMemory();
  }

  /** Stops the operation if this takes it past a limit. */
  count(resource: Resource, amount: number): void {
    if (this.#running === 0 || this.stopReason) return;
    const { limit, weight } = RESOURCES[resource];
    const spent = (this.#spent[resource] ?? 0) + amount;
    this.#spent[resource] = spent;
    const memory = this.#memory + amount * weight;
    if (spent > limit.max) this.stop(limit.error());
    else if (this.#hasRoomFor(memory)) this.#setMemory(memory);
    else this.stop(outOfMemory());
  }

  /** As `count`, and throws if the operation has been stopped. */
  spend(resource: Resource, amount: number): void {
    this.count(resource, amount);
    this.throwIfStopped();
  }

  /** Returns the function that takes back all that is counted from now on, for a run that is made again. */
  checkpoint(): () => void {
    const [spent, memory] = [{ ...this.#spent }, this.#memory];
    return () => {
      this.#spent = spent;
      this.#setMemory(memory);
    };
  }

  throwIfStopped(): void {
    if (this.stopReason) throw this.stopReason;
  }

  received(bytes: number, statementBytes: number): boolean {
    this.count('rowsRead', 1);
    this.count('bytesRead', bytes);
    try {
      if (this.#running === 0) this.hold(statementBytes);
    } catch (error) {
      this.stop(error as GraphQLError);
    }
    return !this.stopReason;
  }

  /** The client has left. */
  abandon(): void {
    this.#isAbandoned = true;
    if (this.queryStartedAt === undefined) return;
    this.stop(clientError('UNAVAILABLE', 'The client left before the answer was ready.'));
  }

  stop(reason: GraphQLError): void {
    if (this.stopReason) return;
    this.stopReason = reason;
    this.#setMemory(0);
    for (const interrupt of this.#interrupts) interrupt();
  }

  onStop(interrupt: () => void): () => void {
    if (this.stopReason) interrupt();
    else this.#interrupts.add(interrupt);
    return () => void this.#interrupts.delete(interrupt);
  }

  #releaseIfDone(): void {
    if (this.#running + this.#holders > 0) return;
    this.#heldBytes = 0;
    this.#setMemory(0);
  }

  /** An operation always has room while the others take little, so that a slow export keeps no large answer out. */
  #hasRoomFor(memory: number): boolean {
    if (memory < SMALL_BYTES) return true;
    const others = large.bytes - ifLarge(this.#memory);
    return others <= large.maxBytes / 8 || others + memory <= large.maxBytes;
  }

  #setMemory(memory: number): void {
    large.bytes += ifLarge(memory) - ifLarge(this.#memory);
    this.#memory = memory;
  }
}

function ifLarge(memory: number): number {
  return memory < SMALL_BYTES ? 0 : memory;
}

function outOfMemory(): GraphQLError {
  return clientError(
    'UNAVAILABLE',
    'The gateway is at its limit on memory for large answers. Try again shortly, or ask for less.',
    { retryAfter: 1 },
  );
}
