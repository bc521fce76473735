import { createHash } from 'node:crypto';
import { CallerDependencies } from '../../access/caller-dependencies.js';
import { clientError } from '../../common/client-error.js';
import { Limit } from '../../graphql/limits.js';
import type { Values } from '../../model/kind.js';
import type { Operation } from '../operations/operation.js';

const MAX_SUBSCRIPTIONS = 20_000;
const CHARACTERS = new Limit('A subscription', 100_000, 'characters in its document and variables');
/** The memory for the documents and variables of all open subscriptions. */
const MAX_BYTES = 64 * 2 ** 20;
/** What one character takes: of a parsed document, and of the query that each subscriber keeps. */
const PARSED_BYTES = 50;
const KEPT_BYTES = 4;

/** One query, made by any number of subscribers. */
export interface Topic {
  readonly operation: Operation;
  readonly variables: Values;
  /** Subscribers share an event if they are alike in all of these. */
  readonly byCaller: CallerDependencies;
  subscribers: number;
  /** How many of its events to work out together, going by the last ones. */
  batchSize: number;
}

/** Sorts the open subscriptions into topics, and bounds the memory that they take. */
export class Topics {
  readonly #byKey = new Map<string, Topic>();
  subscriptions = 0;
  #freeBytes = MAX_BYTES;

  get size(): number {
    return this.#byKey.size;
  }

  /** Throws a refusal when there is no room. */
  join(operation: Operation, variables: Values): { topic: Topic; leave(): void } {
    const text = JSON.stringify(variables) + operation.text;
    CHARACTERS.check(text.length);
    const key = createHash('sha256')
      .update(`${operation.name ?? ''} ${text}`)
      .digest('base64');
    const topic = this.#byKey.get(key) ?? {
      operation,
      variables,
      byCaller: new CallerDependencies(key),
      subscribers: 0,
      batchSize: 1,
    };

    const topicBytes = text.length * PARSED_BYTES;
    const ownBytes = text.length * KEPT_BYTES + (operation === topic.operation ? 0 : topicBytes);
    const bytes = ownBytes + (topic.subscribers === 0 ? topicBytes : 0);
    // None may take over a quarter of what is left, so large ones cannot crowd out the ordinary.
    if (this.subscriptions >= MAX_SUBSCRIPTIONS || bytes > this.#freeBytes / 4)
      throw clientError('UNAVAILABLE', 'The gateway has too many subscriptions. Try again shortly.');

    this.#byKey.set(key, topic);
    this.subscriptions += 1;
    this.#freeBytes -= bytes;
    topic.subscribers += 1;
    const leave = (): void => {
      this.subscriptions -= 1;
      this.#freeBytes += ownBytes;
      topic.subscribers -= 1;
      if (topic.subscribers === 0 && this.#byKey.delete(key)) this.#freeBytes += topicBytes;
    };
    return { topic, leave };
  }
}
