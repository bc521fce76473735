import { createContext, type Services } from '../../graphql/context.js';
import { refusal } from '../../graphql/errors.js';
import { LIMITS } from '../../graphql/limits.js';
import type { Admit } from '../http/admission.js';
import { type Exchange, readBody, send, sendError } from '../http/exchange.js';
import type { Routes } from '../http/router.js';
import { yoga } from '../yoga.js';
import { sendGraphiql } from './graphiql.js';

export function graphqlRoutes(services: Services, admit: Admit): Routes {
  async function answer(exchange: Exchange, body?: string): Promise<void> {
    const { request, response, query } = exchange;
    const context = createContext(services, await admit(exchange));
    const headers = { accept: request.headers.accept ?? '*/*', 'content-type': 'application/json' };
    const init = { method: body === undefined ? 'GET' : 'POST', headers, body };
    const reply = await yoga.fetch(`http://marquee/graphql?${query}&`, init, { exchange, context });
    const allow = reply.headers.get('allow');
    const extra = { 'cache-control': 'no-store', ...(allow && { allow }) };
    send(
      response,
      reply.status,
      reply.headers.get('content-type') ?? 'text/plain',
      await reply.text(),
      extra,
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
