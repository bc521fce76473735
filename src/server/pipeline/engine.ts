import type { ExecutionArgs, ExecutionResult } from 'graphql';
import { mapAsyncIterator } from 'graphql-yoga';
import type { ResponseCache } from '../cache/cache.js';
import { executeWrapped } from '../operations/execute.js';
import { maskError } from '../operations/mask-error.js';
import { type Operations, unknownOperation } from '../operations/prepare.js';
import { parseResult } from '../operations/result-json.js';
import { runOperation } from '../operations/run.js';
import type { Events } from '../subscriptions/events.js';
import { Subscription } from '../subscriptions/subscription.js';
import { cachedResult } from './cached-result.js';
import { badRequest, withStatus } from './errors.js';
import type { PipelineContext, PipelinePlugin } from './transport.js';
import { watchResolvers } from './wrapped-resolvers.js';

export interface EngineOptions {
  operations: Operations;
  events: Events;
  /** Given if plugins have to see cached answers too, which puts the cache inside execution. */
  cache?: ResponseCache;
}

/** Makes Marquee's parsing, validation, execution and subscriptions the innermost steps of Yoga's pipeline. */
export function useMarquee({ operations, events, cache }: EngineOptions): PipelinePlugin {
  // Only plugins can wrap resolvers. One that does must see them all run, for each caller.
  const isWrapped = cache ? watchResolvers(operations.schema) : () => false;

  async function execute(args: ExecutionArgs): Promise<ExecutionResult> {
    const { operation, variables, context, trace, executor } = start(args);
    const run = (): Promise<ExecutionResult> => runOperation(operation, variables, context, trace, executor);
    const isShared = cache && !executor && operation.type === 'query';
    return withStatus(await (isShared ? cachedResult(cache, operation, variables, context, run) : run()));
  }

  async function subscribe(args: ExecutionArgs): Promise<ExecutionResult | AsyncIterable<ExecutionResult>> {
    const subscriber = start(args);
    const state = subscriber.context.marquee;
    if (!state.canStream)
      throw badRequest('A subscription needs "Accept: text/event-stream", or a WebSocket.', 406);
    try {
      const opened = await events.subscribe(subscriber, state.eventPermits);
      if (!(opened instanceof Subscription)) return withStatus(opened);
      state.subscription = opened;
      return mapAsyncIterator(opened, parseResult);
    } catch (error) {
      const refused = maskError(error, state.trace);
      if (refused.extensions.code === 'LIMIT_EXCEEDED') refused.extensions.http = { status: 413 };
      return withStatus({ errors: [refused] });
    }
  }

  function start({ schema, document, operationName, variableValues, contextValue }: ExecutionArgs) {
    const context = contextValue as PipelineContext;
    const state = context.marquee;
    const operation = operations.prepare(schema, document, operationName);
    if (!operation) throw unknownOperation();
    state.isQuery = operation.type === 'query';
    state.onStart(operation);
    const executor = isWrapped(schema) ? executeWrapped : undefined;
    return { operation, variables: variableValues ?? {}, context, trace: state.trace, executor };
  }

  return {
    onParse: ({ context, setParseFn }) =>
      setParseFn((source) =>
        operations.parse(typeof source === 'string' ? source : source.body, context.params.operationName),
      ),
    onValidate: ({ setValidationFn }) =>
      setValidationFn((schema, document, rules) => operations.validate(schema, document, rules)),
    onExecute: ({ setExecuteFn }) => setExecuteFn(execute),
    onSubscribe: ({ setSubscribeFn }) => setSubscribeFn(subscribe),
  };
}
