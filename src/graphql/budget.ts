import { getHeapStatistics } from 'node:v8';
import type { GraphQLError } from 'graphql';
import type { Watcher } from '../database/pool.js';
import { Turns } from '../turns.js';
import { limitExceeded, refusal } from './errors.js';
import { LIMITS } from './limits.js';
import { Pacer } from './pacer.js';

const MEGABYTES = `bytes (${LIMITS.answerBytes / 2 ** 20} MB)`;

/** Each has its limit, the words that frame it in a refusal, and roughly the bytes of heap that one unit takes. */
const RESOURCES = {
  values: { subject: 'An answer', limit: LIMITS.answerValues, unit: 'values', weight: 60 },
  objects: { subject: 'An answer', limit: LIMITS.answerObjects, unit: 'objects and lists', weight: 300 },
  bytes: { subject: 'An answer', limit: LIMITS.answerBytes, unit: MEGABYTES, weight: 2 },
  errors: { subject: 'An answer', limit: LIMITS.answerErrors, unit: 'errors', weight: 3000 },
  rowsRead: { subject: 'What an operation reads', limit: LIMITS.answerObjects, unit: 'rows', weight: 800 },
  bytesRead: { subject: 'What an operation reads', limit: LIMITS.answerBytes, unit: MEGABYTES, weight: 2 },
  conditions: {
    subject: 'An operation',
    limit: LIMITS.operationConditions,
    unit: 'conditions',
    weight: 1000,
  },
  searchTerms: {
    subject: 'An operation',
    limit: LIMITS.operationSearchTerms,
    unit: 'search terms, with those tried for typos',
    weight: 500,
  },
} as const;

export type Resource = keyof typeof RESOURCES;

/** An operation that takes less memory than this is never refused for the sake of others. */
const SMALL_BYTES = 2 * 2 ** 20;
/** The larger operations under way. The heap is the process's, so this is too. */
const large = { count: 0, bytes: 0, mostBytes: getHeapStatistics().heap_size_limit / 3 };

/** What one operation has used. Nothing is counted outside `enforce`. */
export class Budget implements Watcher {
  readonly connections = new Turns(LIMITS.operationConnections);
  readonly pacer = new Pacer();
  /** When it started, if it is a query. Only those are stopped for taking long, or for a client that has left. */
  querySince?: number;
  /** Why the operation must not go on. */
  refusal?: GraphQLError;
  /** The names in the answer of the mutations that have been carried out. */
  readonly carriedOut: string[] = [];
  #spent: Partial<Record<Resource, number>> = {};
  readonly #interrupts = new Set<() => void>();
  /** A batch of a subscription's events runs under one budget. */
  #running = 0;
  #isAbandoned = false;
  #memory = 0;

  /** Runs an operation. Once it is stopped, this throws the refusal without waiting for it. */
  enforce<Result>(isQuery: boolean, work: () => Promise<Result>): Promise<Result> {
    if (isQuery) this.querySince = performance.now();
    if (this.#isAbandoned) this.abandon();
    if (this.refusal) return Promise.reject(this.refusal);
    this.#running += 1;
    let withdraw: () => void;
    return new Promise<Result>((resolve, reject) => {
      withdraw = this.onStop(() => reject(this.refusal));
      work().then(resolve, reject);
    }).finally(() => {
      withdraw();
      this.#running -= 1;
      if (this.#running === 0) this.#holdMemory(0);
    });
  }

  /** Stops the operation if this takes it past a limit. */
  count(resource: Resource, amount: number): void {
    if (this.#running === 0 || this.refusal) return;
    const { subject, limit, unit, weight } = RESOURCES[resource];
    const spent = (this.#spent[resource] ?? 0) + amount;
    this.#spent[resource] = spent;
    if (spent > limit) this.stop(limitExceeded(subject, limit, unit));
    else this.#holdMemory(this.#memory + amount * weight);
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
      this.#holdMemory(memory);
    };
  }

  throwIfStopped(): void {
    if (this.refusal) throw this.refusal;
  }

  received(bytes: number): boolean {
    this.count('rowsRead', 1);
    this.count('bytesRead', bytes);
    return !this.refusal;
  }

  /** The client has left. */
  abandon(): void {
    this.#isAbandoned = true;
    if (this.querySince === undefined) return;
    this.stop(refusal('UNAVAILABLE', 'The client left before the answer was ready.'));
  }

  stop(reason: GraphQLError): void {
    if (this.refusal) return;
    this.refusal = reason;
    this.#holdMemory(0);
    for (const interrupt of this.#interrupts) interrupt();
  }

  onStop(interrupt: () => void): () => void {
    if (this.refusal) interrupt();
    else this.#interrupts.add(interrupt);
    return () => void this.#interrupts.delete(interrupt);
  }

  #holdMemory(bytes: number): void {
    if (bytes < SMALL_BYTES && this.#memory < SMALL_BYTES) {
      this.#memory = bytes;
      return;
    }
    const [before, after] = [this.#memory < SMALL_BYTES ? 0 : this.#memory, bytes < SMALL_BYTES ? 0 : bytes];
    this.#memory = bytes;
    large.bytes += after - before;
    large.count += Math.sign(after) - Math.sign(before);
    if (after === 0 || large.count === 1 || large.bytes <= large.mostBytes) return;
    this.stop(
      refusal(
        'UNAVAILABLE',
        'The gateway is at its limit on memory for large answers. Try again shortly, or ask for less.',
        { retryAfter: 1 },
      ),
    );
  }
}
