import { type FetchAPI, processRegularResult } from 'graphql-yoga';
import { clientError } from '../../common/client-error.js';
import { type Context, createContext } from '../../graphql/context.js';
import { headersOf, Reply } from '../http/reply.js';
import { type RoutedRequest, readBody, sendError } from '../http/route.js';
import type { Routes } from '../http/router.js';
import type { Operation } from '../operations/operation.js';
import { runOperation } from '../operations/run.js';
import { withStatus } from '../pipeline/errors.js';
import { FastPath, type KnownRequest } from '../pipeline/fast-path.js';
import type { Transport } from '../pipeline/transport.js';
import type { ServerServices } from '../services.js';
import type { Delivery } from '../subscriptions/events.js';
import { framingFor, sendEvents } from '../subscriptions/http-stream.js';
import { sendGraphiql } from './graphiql.js';

/** A request to /graphql that missed the cache. `body` is absent for a GET. */
interface RequestState {
  routed: RoutedRequest;
  body?: string;
  context: Context;
  /** Tells identical requests not to wait for this one's answer. */
  releaseWaiters?: () => void;
  /** Set once a subscription has started. It is streamed in place of the reply. */
  stream?: { delivery: Delivery; response: Response };
}

export function graphqlRoutes(server: ServerServices): Routes {
  const { services, pipeline, admit, withCapacity, cache, streams } = server;
  const fastPath = new FastPath(server.operations);

  async function byPipeline(state: RequestState): Promise<Reply> {
    const { routed, body, context } = state;
    const { request: req, response: res, query } = routed;
    const transport: Transport = {
      trace: routed,
      canStream: framingFor(req) !== undefined,
      onStart: (operation) => onStart(state, operation),
      context: { req, res },
    };
    const request = { headers: req.headers, query, body };
    const { response, isCleanQuery, delivery } = await pipeline.run(request, context, transport);
    state.stream = delivery && { delivery, response };
    const reply = await Reply.from(response);
    if (isCleanQuery) reply.query = { name: routed.operation };
    return reply;
  }

  async function byFastPath(
    state: RequestState,
    { operation, variables, type }: KnownRequest,
  ): Promise<Reply> {
    onStart(state, operation);
    const result = await runOperation(operation, variables, state.context, state.routed);
    if (!('data' in result))
      return Reply.from(
        processRegularResult(withStatus(result), { Response } as FetchAPI, type.replace(/;.*/, '')),
      );
    const reply = new Reply(200, type, Buffer.from(JSON.stringify(result)));
    if (operation.type === 'query' && !result.errors) reply.query = { name: operation.name };
    return reply;
  }

  /** Takes the shortcuts, which only a plugin could tell from the pipeline: a cached reply, or the fast path. */
  function byShortcuts(state: RequestState, key: string): Promise<Reply> {
    const accept = state.routed.request.headers.accept ?? '*/*';
    const known = state.body ? fastPath.recognize(accept, state.body) : undefined;
    if (known?.operation.type === 'mutation') return byFastPath(state, known);
    return cache.get(key, state.context, async (releaseWaiters) => {
      state.releaseWaiters = releaseWaiters;
      const reply = await (known ? byFastPath(state, known) : byPipeline(state));
      if (!known) fastPath.learn(accept, reply);
      return { reply, isCacheable: reply.query !== undefined };
    });
  }

  async function answer(routed: RoutedRequest, body?: string): Promise<void> {
    const caller = await admit(routed);
    const key = pipeline.hasPlugins ? undefined : keyOf(routed, body);
    let reply = key === undefined ? undefined : cache.peek(key, caller);
    if (!reply) {
      const state: RequestState = { routed, body, context: createContext(services, caller) };
      routed.response.once('close', () => routed.response.writableEnded || state.context.budget.abandon());
      reply = await withCapacity(() => (key === undefined ? byPipeline(state) : byShortcuts(state, key)));
      const { stream } = state;
      if (stream) return sendEvents(routed, caller, stream.delivery, headersOf(stream.response), streams);
    }
    if (!reply.query) return reply.send(routed);
    routed.operation = reply.query.name;
    // "no-cache" lets an answer be kept, but not used without asking, so it is never stale.
    const cacheControl = caller.id ? 'private, no-cache' : 'public, no-cache';
    return reply.send(routed, body === undefined ? cacheControl : undefined);
  }

  return {
    '/graphql': {
      GET: (routed) =>
        routed.request.headers.accept?.includes('text/html') ? sendGraphiql(routed) : answer(routed),
      async POST(routed) {
        const { request, response } = routed;
        // A form on another site can send any type but this one without asking first.
        if (/^application\/json\s*(;|$)/i.test(request.headers['content-type'] ?? ''))
          return answer(routed, await readBody(request));
        sendError(response, clientError('BAD_REQUEST', 'Send "Content-Type: application/json".'), 415);
      },
    },
  };
}

/** The request's own text stands for its operation and variables, so a hit needs no parsing. */
function keyOf({ request, query }: RoutedRequest, body: string | undefined): string {
  return `${request.headers.accept}\n${body === undefined ? query : `\n${body}`}`;
}

function onStart({ routed, releaseWaiters }: RequestState, { name, type }: Operation): void {
  routed.operation = name;
  if (type !== 'query') releaseWaiters?.();
}
