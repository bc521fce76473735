import { type FetchAPI, processRegularResult } from 'graphql-yoga';
import { type Context, createContext } from '../../graphql/context.js';
import { clientError } from '../../graphql/errors.js';
import { headersOf, Reply } from '../http/reply.js';
import { type RoutedRequest, readBody, sendError } from '../http/route.js';
import type { Routes } from '../http/router.js';
import type { Operation } from '../operations/operation.js';
import { runOperation } from '../operations/run.js';
import { withStatus } from '../pipeline/errors.js';
import { type Repeat, Repeats } from '../pipeline/fast-path.js';
import type { Transport } from '../pipeline/transport.js';
import type { ServerServices } from '../services.js';
import type { Delivery } from '../subscriptions/events.js';
import { framingFor, sendEvents } from '../subscriptions/http-stream.js';
import { sendGraphiql } from './graphiql.js';

/** A request to /graphql that has to be worked out. `body` is absent for a GET. */
interface Asked {
  routed: RoutedRequest;
  body?: string;
  context: Context;
  /** Tells identical requests not to wait for this one's answer. */
  standDown?: () => void;
  /** Set once a subscription has started. It is streamed in place of the reply. */
  stream?: { delivery: Delivery; response: Response };
}

export function graphqlRoutes(server: ServerServices): Routes {
  const { services, pipeline, admit, withCapacity, cache, streams } = server;
  const repeats = new Repeats(server.operations);

  async function throughPipeline(asked: Asked): Promise<Reply> {
    const { routed, body, context } = asked;
    const { request: req, response: res, query } = routed;
    const transport: Transport = {
      trace: routed,
      canStream: framingFor(req) !== undefined,
      onStart: (operation) => noteStart(asked, operation),
      context: { req, res },
    };
    const request = { headers: req.headers, query, body };
    const { response, isCleanQuery, delivery } = await pipeline.run(request, context, transport);
    asked.stream = delivery && { delivery, response };
    const reply = await Reply.from(response);
    if (isCleanQuery) reply.query = { name: routed.operation };
    return reply;
  }

  async function roundPipeline(asked: Asked, { operation, variables, type }: Repeat): Promise<Reply> {
    noteStart(asked, operation);
    const result = await runOperation(operation, variables, asked.context, asked.routed);
    if (!('data' in result))
      return Reply.from(
        processRegularResult(withStatus(result), { Response } as FetchAPI, type.replace(/;.*/, '')),
      );
    const reply = new Reply(200, type, Buffer.from(JSON.stringify(result)));
    if (operation.type === 'query' && !result.errors) reply.query = { name: operation.name };
    return reply;
  }

  /** Takes the shortcuts, which only a plugin could tell from the pipeline: a kept reply, or the way round Yoga. */
  function byShortcuts(asked: Asked, key: string): Promise<Reply> {
    const accept = asked.routed.request.headers.accept ?? '*/*';
    const repeat = asked.body ? repeats.recognize(accept, asked.body) : undefined;
    if (repeat?.operation.type === 'mutation') return roundPipeline(asked, repeat);
    return cache.get(key, asked.context, async (standDown) => {
      asked.standDown = standDown;
      const reply = await (repeat ? roundPipeline(asked, repeat) : throughPipeline(asked));
      if (!repeat) repeats.learn(accept, reply);
      return { reply, mayBeKept: reply.query !== undefined };
    });
  }

  async function answer(routed: RoutedRequest, body?: string): Promise<void> {
    const caller = await admit(routed);
    const key = pipeline.hasPlugins ? undefined : keyOf(routed, body);
    let reply = key === undefined ? undefined : cache.peek(key, caller);
    if (!reply) {
      const asked: Asked = { routed, body, context: createContext(services, caller) };
      routed.response.once('close', () => routed.response.writableEnded || asked.context.budget.abandon());
      reply = await withCapacity(() =>
        key === undefined ? throughPipeline(asked) : byShortcuts(asked, key),
      );
      const { stream } = asked;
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

function noteStart({ routed, standDown }: Asked, { name, type }: Operation): void {
  routed.operation = name;
  if (type !== 'query') standDown?.();
}
