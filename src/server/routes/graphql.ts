import type { Caller } from '../../access/scopes.js';
import { createContext } from '../../graphql/context.js';
import { refusal } from '../../graphql/errors.js';
import { LIMITS } from '../../graphql/limits.js';
import type { Computed } from '../cache.js';
import { type Exchange, readBody, sendError } from '../http/exchange.js';
import { Reply } from '../http/reply.js';
import type { Routes } from '../http/router.js';
import type { Parts } from '../parts.js';
import { sendEvents } from '../streams/sse.js';
import { type Call, createGraphqlServer } from '../yoga.js';
import { sendGraphiql } from './graphiql.js';

/** A reply that any caller with the same scopes may be given. */
class QueryReply extends Reply {
  operationName?: string;
}

export function graphqlRoutes({ services, admit, withCapacity, cache, streams }: Parts): Routes {
  const yoga = createGraphqlServer();

  async function compute(call: Call, body: string | undefined): Promise<Computed> {
    const { exchange, context } = call;
    const headers = { accept: exchange.request.headers.accept ?? '*/*', 'content-type': 'application/json' };
    const init = { method: body === undefined ? 'GET' : 'POST', headers, body };
    const answer = await yoga.fetch(`http://marquee/graphql?${exchange.query}&`, init, { call });
    const [type, text] = [
      answer.headers.get('content-type') ?? 'text/plain',
      Buffer.from(await answer.text()),
    ];
    if (call.isCleanQuery && answer.status === 200) {
      const reply = Object.assign(new QueryReply(200, type, text), { operationName: exchange.operation });
      return { reply, tables: context.reads.has('clock') ? undefined : [...context.reads] };
    }
    const allow = answer.headers.get('allow');
    return { reply: new Reply(answer.status, type, text, allow ? { allow } : undefined) };
  }

  async function answer(exchange: Exchange, body?: string): Promise<void> {
    const caller = await admit(exchange);
    // The request's own text stands for its operation and variables, so a hit needs no parsing.
    const key = `${scopesKey(caller)}\n${exchange.request.headers.accept}\n${body === undefined ? exchange.query : `\n${body}`}`;
    let reply = cache.peek(key);
    if (!reply) {
      const call: Call = { exchange, context: createContext(services, caller), standDown: () => {} };
      reply = await withCapacity(() =>
        cache.get(key, (standDown) => compute(Object.assign(call, { standDown }), body)),
      );
      if (call.subscription) return sendEvents(exchange, caller, call.subscription, streams);
    }
    if (!(reply instanceof QueryReply)) return reply.send(exchange);
    exchange.operation = reply.operationName;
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

function scopesKey({ scopes }: Caller): string {
  return [...scopes].join();
}
