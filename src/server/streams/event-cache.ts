import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ExecutionResult } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Change } from '../../database/change-feed.js';
import type { ChangeStream } from '../../database/change-stream.js';
import { createContext, type Services } from '../../graphql/context.js';
import type { Logger } from '../../log.js';
import { Turns } from '../../turns.js';
import { runOperation } from '../operations/run.js';
import { unpooled } from '../unpooled.js';
import type { Topic, Topics } from './topics.js';

/** Batches that are worked out at once, for all subscribers together. Queries need the rest of the pool. */
const LANES = 2;
/** The events of a batch share their statements. */
const MOST_IN_BATCH = 25;
const BATCH_BYTES = 256 * 2 ** 10;
const KEPT_BYTES = 32 * 2 ** 20;
/** A subscriber who comes to an event later than this has it worked out again. */
const KEPT_MS = 60_000;
const ENTRY_OVERHEAD = 400;
const NO_EVENT = Buffer.alloc(0);

/** Works out each event of a topic once, and keeps it a while for the subscribers who come to it later. */
export class EventCache {
  readonly #kept = new LRUCache<string, Buffer>({
    maxSize: KEPT_BYTES,
    ttl: KEPT_MS,
    ttlAutopurge: true,
    sizeCalculation: (json) => json.length + ENTRY_OVERHEAD,
  });
  readonly #underWay = new Map<string, Promise<Map<Change, Buffer>>>();
  readonly #serials = new WeakMap<Change, number>();
  #lastSerial = 0;
  #lanes = new Turns(LANES);

  constructor(
    private readonly services: Services,
    private readonly topics: Topics,
    private readonly log: Logger,
  ) {
    services.feed.listeners.add({
      changed: () => {},
      // Statements on a stalled connection would hold their lanes for ever.
      interrupted: () => {
        if (services.feed.isStalled) this.#lanes = new Turns(LANES);
      },
    });
  }

  /** The event as JSON, which is empty if there is nothing to tell. A miss also works out some of `later`. */
  async get(topic: Topic, change: Change, later: ChangeStream): Promise<Buffer> {
    const key = this.#keyOf(topic, change);
    // A read does not renew an entry: one that has been read is less likely to be wanted than one that has not.
    const kept = this.#kept.peek(key);
    if (kept) return kept;
    const batch = this.#underWay.get(key) ?? this.#start(topic, [change, ...later.peek(topic.batchSize - 1)]);
    return (await batch).get(change) ?? (later.isOpen ? this.get(topic, change, later) : NO_EVENT);
  }

  #start(topic: Topic, wanted: Change[]): Promise<Map<Change, Buffer>> {
    const missing = new Map(wanted.map((change) => [this.#keyOf(topic, change), change]));
    for (const key of missing.keys()) if (this.#kept.has(key) || this.#underWay.has(key)) missing.delete(key);
    const batch = this.#lanes
      .run(() => this.#workOut(topic, [...missing.values()]))
      .finally(() => {
        for (const key of missing.keys()) this.#underWay.delete(key);
      });
    for (const key of missing.keys()) this.#underWay.set(key, batch);
    return batch;
  }

  /** Gives nothing if nobody is listening any more, or if the changes have to be asked for again in smaller batches. */
  async #workOut(topic: Topic, changes: Change[]): Promise<Map<Change, Buffer>> {
    // Events that read nothing would otherwise follow one another with no break.
    await nextTurn();
    const events = new Map<Change, Buffer>();
    if (topic.subscribers === 0) return events;
    const { operation, variables, caller } = topic.question;
    const context = createContext(this.services, caller);
    // The work belongs to no one request.
    const trace = { requestId: randomUUID(), log: this.log };
    const results = await Promise.all(
      changes.map((event) => runOperation(operation, variables, { ...context, event }, trace)),
    );
    // A batch shares the limits of one operation, but an event is only refused for what it takes by itself.
    const isPastLimit = results.some(({ errors }) =>
      errors?.some(({ extensions }) => extensions.code === 'LIMIT_EXCEEDED'),
    );
    if (isPastLimit) topic.batchSize = 1;
    if (isPastLimit && changes.length > 1) return events;

    for (const [index, change] of changes.entries()) {
      const json = unpooled(changeToJson(results[index] as ExecutionResult));
      events.set(change, json);
      this.#kept.set(this.#keyOf(topic, change), json);
    }
    if (!isPastLimit) topic.batchSize = this.#nextBatchSize(topic, [...events.values()]);
    return events;
  }

  /** A batch of every topic has to fit in the cache, or events would be evicted before they are sent. */
  #nextBatchSize({ batchSize }: Topic, events: Buffer[]): number {
    const room = Math.min(BATCH_BYTES, KEPT_BYTES / 2 / this.topics.size);
    const largest = Math.max(...events.map(({ length }) => length)) + ENTRY_OVERHEAD;
    return Math.max(Math.min(Math.floor(room / largest), batchSize * 5, MOST_IN_BATCH), 1);
  }

  #keyOf(topic: Topic, change: Change): string {
    if (!this.#serials.has(change)) this.#serials.set(change, ++this.#lastSerial);
    return `${this.#serials.get(change)} ${topic.key}`;
  }
}

export function changeToJson(result: ExecutionResult): Buffer {
  // A record can be deleted between its change and the reading of it.
  return result.errors?.[0]?.extensions.code === 'NOT_FOUND' ? NO_EVENT : Buffer.from(JSON.stringify(result));
}
