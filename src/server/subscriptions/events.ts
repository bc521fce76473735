import { setImmediate as nextTurn } from 'node:timers/promises';
import { createSourceEventStream, type ExecutionResult } from 'graphql';
import { isAsyncIterable } from 'graphql-yoga';
import { databaseUnavailable, meantForClient } from '../../common/client-error.js';
import type { Semaphore } from '../../common/semaphore.js';
import { ChangeStream } from '../../database/change-stream.js';
import { type Context, createContext, type Services } from '../../graphql/context.js';
import type { Values } from '../../model/kind.js';
import { RecordChanges } from '../../records/record-changes.js';
import { execute } from '../operations/execute.js';
import { maskError, type Trace } from '../operations/mask-error.js';
import type { Operation } from '../operations/operation.js';
import { serializeResult } from '../operations/result-json.js';
import { type Execute, runOperation } from '../operations/run.js';
import { changeToJson, EventCache } from './event-cache.js';
import { RuleWatcher } from './rule-watcher.js';
import { type Reader, SendBuffer } from './send-buffer.js';
import { closeQuietly, type EventFactory, type Source, Subscription } from './subscription.js';
import { Topics } from './topics.js';

export interface Delivery {
  /** Sends events until they end, or it is stopped. It rejects when changes were missed. */
  sendTo(reader: Reader): Promise<void>;
  stop(): void;
}

interface Subscriber {
  operation: Operation;
  variables: Values;
  context: Context;
  trace: Trace;
  /** Given if a plugin has wrapped the resolvers. */
  executor?: Execute;
}

/**
 * Turns changes into events for all of a gateway's subscribers. Each has a queue of changes, which are small,
 * and one event at most on its way. So a reader who is behind costs little, and holds up no other.
 */
export class Events {
  readonly topics = new Topics();
  readonly #sendBuffer = new SendBuffer();
  readonly #cache: EventCache;
  readonly #ruleWatcher: RuleWatcher;

  constructor(services: Services) {
    this.#cache = new EventCache(services, this.topics);
    this.#ruleWatcher = new RuleWatcher(services);
  }

  /** Gives a result if the field refuses, and throws if there is no room. */
  async subscribe(subscriber: Subscriber, permits?: Semaphore): Promise<Subscription | ExecutionResult> {
    const { operation, variables, context, executor } = subscriber;
    const source = await openSource(subscriber);
    if (!('next' in source)) return source;
    try {
      const { topic, leave } = this.topics.join(operation, variables);
      // The user's code may look at anything in the context, so its events are not shared.
      const isShared = !executor && !operation.analysis.hasCustomField;
      const member = { topic, caller: context.caller, changes: source as ChangeStream };
      const factory = isShared ? this.#cache.eventsFor(member) : ownEvents(subscriber, source);
      const subscription = new Subscription(source, factory, permits);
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
    let finish = (): void => {};
    const stop = (): void => {
      if (isStopped) return;
      isStopped = true;
      closeQuietly(events);
      void subscription?.return();
      finish();
    };
    void subscription?.ended.then(() => subscription.gap && stop());
    const isWanted = (): boolean => !isStopped;
    const sendAll = async (reader: Reader): Promise<void> => {
      while (!isStopped) {
        const { done, value } = await events.next();
        if (done) return;
        await this.#sendBuffer.send(reader, value, isWanted);
      }
    };
    const sendTo = async (reader: Reader): Promise<void> => {
      await new Promise<void>((resolve, reject) => {
        finish = resolve;
        sendAll(reader).then(resolve, reject);
      }).finally(stop);
      if (subscription?.gap) throw subscription.gap;
    };
    return { sendTo, stop };
  }
}

/** Opens a subscription's source within the limits, or gives the result that refuses it. */
async function openSource({
  operation,
  variables,
  context,
  trace,
}: Subscriber): Promise<Source | ExecutionResult> {
  // Or it would hear of changes from before it began.
  if (!(await context.feed.catchUp())) return { errors: [databaseUnavailable()] };
  let source: Source | undefined;
  const { errors } = await runOperation(operation, variables, context, trace, async (args) => {
    const opened = await createSourceEventStream(args);
    if (!isAsyncIterable(opened)) return opened;
    source = opened[Symbol.asyncIterator]();
    // Its client may have left while it was being opened.
    if (context.budget.stopReason) closeQuietly(source);
    return { data: {} };
  });
  if (errors || !source) return { errors };
  // A custom source may go on reading for longer than any query may.
  context.budget.queryStartedAt = undefined;
  return source;
}

function ownEvents(
  { operation, variables, context, trace, executor = execute }: Subscriber,
  source: Source,
): EventFactory {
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
