import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ExecutionResult } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Caller } from '../../access/scopes.js';
import { Semaphore } from '../../common/semaphore.js';
import type { Change } from '../../database/change-feed.js';
import type { ChangeStream } from '../../database/change-stream.js';
import { createContext, type Services } from '../../graphql/context.js';
import { serializeResult } from '../operations/result-json.js';
import { runOperation } from '../operations/run.js';
import type { EventFactory } from './subscription.js';
import type { Topic, Topics } from './topics.js';

/** For all subscribers together. Queries need the rest of the pool. */
const BATCHES_AT_ONCE = 2;
/** The events of a batch share their statements. */
const MAX_IN_BATCH = 25;
const BATCH_BYTES = 256 * 2 ** 10;
const CACHE_BYTES = 32 * 2 ** 20;
/** A subscriber who comes to an event later than this has it worked out again. */
const TTL_MS = 60_000;
const ENTRY_OVERHEAD = 400;
const NO_EVENT = Buffer.alloc(0);
const NO_BATCH: Batch = { variant: '', events: new Map() };

/** One subscriber of a topic. */
interface Member {
  topic: Topic;
  caller: Caller;
  changes: ChangeStream;
  /** The last batch that was worked out for it. A rule that holds the time never again comes out as it did then. */
  lastBatch?: Pick<Batch, 'variant'> & { changes: Set<Change> };
}

interface Batch {
  /** Stands for the topic, and for all that the events depend on of their subscriber. */
  variant: string;
  events: Map<string, Buffer>;
}

/** Works out each event of a topic once for all who are alike, and keeps it a while for the subscribers who come to it later. */
export class EventCache {
  readonly #cached = new LRUCache<string, Buffer>({
    maxSize: CACHE_BYTES,
    ttl: TTL_MS,
    ttlAutopurge: true,
    sizeCalculation: (json, key) => json.length + key.length + ENTRY_OVERHEAD,
  });
  readonly #inFlight = new Map<string, Promise<Batch>>();
  #batchesInFlight = 0;
  #batches = new Semaphore(BATCHES_AT_ONCE);

  constructor(
    private readonly services: Services,
    private readonly topics: Topics,
  ) {
    services.feed.listeners.add({
      changed: () => {},
      // Statements on a stalled connection would hold their permits for ever.
      interrupted: () => {
        if (services.feed.isStalled) this.#batches = new Semaphore(BATCHES_AT_ONCE);
      },
    });
  }

  eventsFor(member: Member): EventFactory {
    return { eventFor: (change) => this.#get(member, change as Change) };
  }

  /** The event as JSON, which is empty if there is nothing to tell. A miss also works out some later ones. */
  async #get(member: Member, change: Change): Promise<Buffer> {
    let awaited: Batch | undefined;
    while (member.changes.isOpen) {
      const { topic, caller, lastBatch } = member;
      const variant = lastBatch?.changes.has(change)
        ? lastBatch.variant
        : topic.byCaller.keyFor({ ...caller });
      // A read does not renew an entry: one that has been read is less likely to be wanted than one that has not.
      const cached = this.#cached.peek(keyOf(variant, change));
      const event = cached ?? (awaited?.variant === variant ? awaited.events.get(change.key) : undefined);
      if (event) return event;
      awaited = await (this.#inFlight.get(keyOf(variant, change)) ?? this.#start(member, variant, change));
    }
    return NO_EVENT;
  }

  #start(member: Member, variant: string, first: Change): Promise<Batch> {
    const missing = [first, ...member.changes.peek(member.topic.batchSize - 1)].filter((change) => {
      const key = keyOf(variant, change);
      return !this.#cached.has(key) && !this.#inFlight.has(key);
    });
    this.#batchesInFlight += 1;
    const batch = this.#batches
      .run(() => this.#compute(member, missing))
      .finally(() => {
        this.#batchesInFlight -= 1;
        for (const change of missing) this.#inFlight.delete(keyOf(variant, change));
      });
    for (const change of missing) this.#inFlight.set(keyOf(variant, change), batch);
    return batch;
  }

  /** Gives no events if the member has left, or if the changes have to be asked for again in smaller batches. */
  async #compute(member: Member, changes: Change[]): Promise<Batch> {
    // Events that read nothing would otherwise follow one another with no break.
    await nextTurn();
    if (!member.changes.isOpen) return NO_BATCH;
    const { topic } = member;
    const { operation, variables } = topic;
    // A copy, so that its rules run now.
    const caller = { ...member.caller };
    const context = createContext(this.services, caller);
    context.caller = topic.byCaller.record(caller);
    // The work belongs to no one request.
    const trace = { requestId: randomUUID(), log: this.services.log };
    const results = await Promise.all(
      changes.map((event) => runOperation(operation, variables, { ...context, event }, trace)),
    );
    // A batch shares the limits of one operation, but an event is only refused for what it takes by itself.
    const isPastLimit = results.some(({ errors }) =>
      errors?.some(({ extensions }) => extensions.code === 'LIMIT_EXCEEDED'),
    );
    if (isPastLimit) topic.batchSize = 1;
    if (isPastLimit && changes.length > 1) return NO_BATCH;
    const variant = topic.byCaller.keyFor(caller);
    const events = new Map<string, Buffer>();

    for (const [index, change] of changes.entries()) {
      const json = changeToJson(results[index] as ExecutionResult);
      events.set(change.key, json);
      this.#cached.set(keyOf(variant, change), json);
    }
    if (!isPastLimit) topic.batchSize = this.#nextBatchSize(topic, [...events.values()]);
    member.lastBatch = { variant, changes: new Set(changes) };
    return { variant, events };
  }

  /** A batch of every topic and variant has to fit in the cache, or events would be evicted before they are sent. */
  #nextBatchSize({ batchSize }: Topic, events: Buffer[]): number {
    const room = Math.min(BATCH_BYTES, CACHE_BYTES / 2 / Math.max(this.topics.size, this.#batchesInFlight));
    const largest = Math.max(...events.map(({ length }) => length)) + ENTRY_OVERHEAD;
    return Math.max(Math.min(Math.floor(room / largest), batchSize * 5, MAX_IN_BATCH), 1);
  }
}

function keyOf(variant: string, { key }: Change): string {
  return `${key} ${variant}`;
}

export function changeToJson(result: ExecutionResult): Buffer {
  // A record can be deleted between its change and the reading of it.
  return result.errors?.[0]?.extensions.code === 'NOT_FOUND' ? NO_EVENT : serializeResult(result);
}
