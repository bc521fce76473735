import { rightsOf } from '../../access/scopes.js';
import { createContext } from '../../graphql/context.js';
import { refusal } from '../../graphql/errors.js';
import { LIMITS } from '../../graphql/limits.js';
import type { Computed } from '../cache.js';
import { Call } from '../call.js';
import { type Exchange, readBody, sendError } from '../http/exchange.js';
import type { Routes } from '../http/router.js';
import type { Parts } from '../parts.js';
import { createResponder } from '../responder.js';
import { sendEvents } from '../streams/sse.js';
import { sendGraphiql } from './graphiql.js';

export function graphqlRoutes({ services, operations, admit, withCapacity, cache, streams }: Parts): Routes {
  const respond = createResponder(operations);

  async function compute(call: Call, body: string | undefined): Promise<Computed> {
    const reply = await respond(call, body);
    if (!call.isCleanQuery || reply.status !== 200) return { reply };
    reply.query = { name: call.exchange.operation };
    const { reads } = call.context;
    return { reply, tables: reads.has('clock') ? undefined : [...reads] };
  }

  async function answer(exchange: Exchange, body?: string): Promise<void> {
    const caller = await admit(exchange);
    // The request's own text stands for its operation and variables, so a hit needs no parsing.
    const key = `${rightsOf(caller)}\n${exchange.request.headers.accept}\n${body === undefined ? exchange.query : `\n${body}`}`;
    let reply = cache.peek(key);
    if (!reply) {
      const call = new Call(exchange, createContext(services, caller));
      exchange.response.once('close', () => exchange.response.writableEnded || call.context.budget.abandon());
      reply = await withCapacity(() =>
        cache.get(key, (standDown) => compute(Object.assign(call, { standDown }), body)),
      );
      if (call.subscription) return sendEvents(exchange, caller, call.subscription, streams);
    }
    if (!reply.query) return reply.send(exchange);
    exchange.operation = reply.query.name;
    // "no-cache" lets an answer be kept, but not used without asking, so it is never stale.
    return reply.send(
      exchange,
      body === undefined ? `${caller.id ? 'private' : 'public'}, no-cache` : undefined,
    );
  }

  return {
    '/graphql': {
      GET: (exchange) =>
        exchange.request.headers.accept?.includes('text/html') ? sendGraphiql(exchange) : answer(exchange),
      async POST(exchange) {
        // A form on another site can send any type but this one without asking first.
        if (!/^application\/json\s*(;|$)/i.test(exchange.request.headers['content-type'] ?? '')) {
          return sendError(
            exchange.response,
            refusal('BAD_REQUEST', 'Send "Content-Type: application/json".'),
            415,
          );
        }
        return answer(exchange, await readBody(exchange.request, LIMITS.requestBytes));
      },
    },
  };
}
