import type { ExecutionArgs, ExecutionResult } from 'graphql';
import { mapAsyncIterator, type Plugin } from 'graphql-yoga';
import type { ResponseCache } from '../cache/cache.js';
import { executeWrapped } from '../operations/execute.js';
import { maskError } from '../operations/mask-error.js';
import type { Operation } from '../operations/operation.js';
import { type Operations, unknownOperation } from '../operations/prepare.js';
import { parseResult } from '../operations/result-json.js';
import { runOperation } from '../operations/run.js';
import type { Events } from '../subscriptions/events.js';
import { openSource } from '../subscriptions/source.js';
import { cachedResult } from './cached-result.js';
import { badRequest, withStatus } from './errors.js';
import type { PipelineContext } from './transport.js';
import { watchResolvers } from './wrapped-resolvers.js';

export interface EngineOptions {
  operations: Operations;
  events: Events;
  /** Given if plugins have to see cached answers too, which puts the cache inside execution. */
  cache?: ResponseCache;
}

/** Makes Marquee's parsing, validation, execution and subscriptions the innermost steps of Yoga's pipeline. */
export function useMarquee({
  operations,
  events,
  cache,
}: EngineOptions): Plugin<PipelineContext, PipelineContext> {
  // Only plugins can wrap resolvers. One that does must see them all run, for each caller.
  const isWrapped = cache ? watchResolvers(operations.schema) : () => false;

  async function execute(args: ExecutionArgs): Promise<ExecutionResult> {
    const { operation, variables, context, transport } = start(args);
    const executor = isWrapped(args.schema) ? executeWrapped : undefined;
    const run = (): Promise<ExecutionResult> =>
      runOperation(operation, variables, context, transport.trace, executor);
    const isShared = cache && !executor && operation.type === 'query';
    return withStatus(await (isShared ? cachedResult(cache, operation, variables, context, run) : run()));
  }

  async function subscribe(args: ExecutionArgs): Promise<ExecutionResult | AsyncIterable<ExecutionResult>> {
    const { operation, variables, context, transport } = start(args);
    if (!transport.canStream)
      throw badRequest('A subscription needs "Accept: text/event-stream", or a WebSocket.', 406);
    const source = await openSource(operation, variables, context, transport.trace);
    if (!('next' in source)) return withStatus(source);
    const executor = isWrapped(args.schema) ? executeWrapped : undefined;
    const own =
      executor || operation.analysis.hasCustomField
        ? { context, trace: transport.trace, executor }
        : undefined;
    try {
      const subscription = events.accept(
        { operation, variables },
        context.caller,
        source,
        own,
        transport.eventTurns,
      );
      context.marquee.progress.subscription = subscription;
      return mapAsyncIterator(subscription, (json) => parseResult(json));
    } catch (error) {
      const refused = maskError(error, transport.trace);
      if (refused.extensions.code === 'LIMIT_EXCEEDED') refused.extensions.http = { status: 413 };
      return withStatus({ errors: [refused] });
    }
  }

  function start({ schema, document, operationName, variableValues, contextValue }: ExecutionArgs) {
    const context = contextValue as PipelineContext;
    const { transport, progress } = context.marquee;
    const operation: Operation | undefined = operations.prepare(schema, document, operationName);
    if (!operation) throw unknownOperation();
    progress.operation = operation;
    transport.onStart(operation);
    return { operation, variables: variableValues ?? {}, context, transport };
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
