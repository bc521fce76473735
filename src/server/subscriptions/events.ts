import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Caller } from '../../access/scopes.js';
import type { Logger } from '../../common/log.js';
import type { Semaphore } from '../../common/semaphore.js';
import type { Change } from '../../database/change-feed.js';
import { ChangeStream } from '../../database/change-stream.js';
import { type Context, createContext, type Services } from '../../graphql/context.js';
import { meantForClient } from '../../graphql/errors.js';
import { RecordChanges } from '../../records/record-changes.js';
import { execute } from '../operations/execute.js';
import { maskError, type Trace } from '../operations/mask-error.js';
import { serializeResult } from '../operations/result-json.js';
import { type Execute, runOperation } from '../operations/run.js';
import { Outbox, type Reader } from '../streams/send-buffer.js';
import { changeToJson, EventCache } from './event-cache.js';
import { RuleWatcher } from './rule-watcher.js';
import { closeQuietly, type Source } from './source.js';
import { type EventMaker, Subscription } from './subscription.js';
import { type EventQuery, type Topic, Topics } from './topics.js';

export interface Delivery {
  /** Sends events until they end, or it is stopped. It rejects when changes were missed. */
  sendTo(reader: Reader): Promise<void>;
  stop(): void;
}

/** A subscriber whose events run code of the user's, which may look at anything in the context. */
export interface Subscriber {
  context: Context;
  trace: Trace;
  executor?: Execute;
}

/**
 * Turns changes into events for all of a gateway's subscribers. Each has a queue of changes, which are small,
 * and one event at most on its way. So a reader who is behind costs little, and holds up no other.
 */
export class Events {
  readonly #topics = new Topics();
  readonly #outbox = new Outbox();
  readonly #cache: EventCache;
  readonly #ruleWatcher: RuleWatcher;

  constructor(services: Services, log: Logger) {
    this.#cache = new EventCache(services, this.#topics, log);
    this.#ruleWatcher = new RuleWatcher(services);
  }

  get subscriptions(): number {
    return this.#topics.subscriptions;
  }

  /** Takes a subscription on, or ends it and throws the refusal. Its events are shared, unless it has its `own`. */
  accept(
    query: EventQuery,
    caller: Caller,
    source: Source,
    own?: Subscriber,
    turns?: Semaphore,
  ): Subscription {
    try {
      const { topic, leave } = this.#topics.join(query);
      const maker = own
        ? ownEvents(query, source, own)
        : this.#sharedEvents(topic, caller, source as ChangeStream);
      const subscription = new Subscription(source, maker, turns);
      void subscription.ended.then(leave);
      if (source instanceof RecordChanges) this.#ruleWatcher.watch(source);
      return subscription;
    } catch (error) {
      closeQuietly(source);
      throw error;
    }
  }

  /** `events` are the subscription's, as plugins have left them. A plugin can also make events without one. */
  deliver(events: AsyncIterator<Buffer>, subscription?: Subscription): Delivery {
    let isStopped = false;
    let giveUp = (): void => {};
    const stop = (): void => {
      if (isStopped) return;
      isStopped = true;
      closeQuietly(events);
      void subscription?.return();
      giveUp();
    };
    void subscription?.ended.then(() => subscription.gap && stop());
    const isWanted = (): boolean => !isStopped;
    const sendAll = async (reader: Reader): Promise<void> => {
      while (!isStopped) {
        const { done, value } = await events.next();
        if (done) return;
        await this.#outbox.send(reader, value, isWanted);
      }
    };
    const sendTo = async (reader: Reader): Promise<void> => {
      await new Promise<void>((resolve, reject) => {
        giveUp = resolve;
        sendAll(reader).then(resolve, reject);
      }).finally(stop);
      if (subscription?.gap) throw subscription.gap;
    };
    return { sendTo, stop };
  }

  #sharedEvents(topic: Topic, caller: Caller, changes: ChangeStream): EventMaker {
    const member = { topic, caller, changes };
    return {
      eventFor: (change) => this.#cache.get(member, change as Change),
      lastEventFor(error) {
        throw error;
      },
    };
  }
}

function ownEvents(
  { operation, variables }: EventQuery,
  source: Source,
  { context, trace, executor = execute }: Subscriber,
): EventMaker {
  return {
    async eventFor(rootValue) {
      // Events that are never sent would otherwise follow one another with no break.
      await nextTurn();
      // Each event has limits of its own, and its rules run anew. The object stays, since plugins know an operation by it.
      Object.assign(context, createContext(context, { ...context.caller }));
      const result = await runOperation(operation, variables, context, trace, (args) =>
        executor({ ...args, rootValue }, operation),
      );
      return source instanceof ChangeStream ? changeToJson(result) : serializeResult(result);
    },
    lastEventFor: (error) => serializeResult({ errors: [maskError(meantForClient(error), trace)] }),
  };
}
