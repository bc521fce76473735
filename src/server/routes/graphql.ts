import { createContext } from '../../graphql/context.js';
import { refusal } from '../../graphql/errors.js';
import { LIMITS } from '../../graphql/limits.js';
import { rightsOf } from '../../records/row-rules.js';
import type { Computed } from '../cache.js';
import { Call } from '../call.js';
import { type RoutedRequest, readBody, sendError } from '../http/route.js';
import type { Routes } from '../http/router.js';
import { createResponder } from '../responder.js';
import type { ServerServices } from '../services.js';
import { sendEvents } from '../streams/http-stream.js';
import { sendGraphiql } from './graphiql.js';

export function graphqlRoutes({
  services,
  operations,
  admit,
  withCapacity,
  cache,
  streams,
}: ServerServices): Routes {
  const respond = createResponder(operations);

  async function compute(call: Call, body: string | undefined): Promise<Computed> {
    const reply = await respond(call, body);
    if (!call.isCleanQuery || reply.status !== 200) return { reply };
    reply.query = { name: call.routed.operation };
    const { reads } = call.context;
    return { reply, tables: reads.has('clock') ? undefined : [...reads] };
  }

  async function answer(routed: RoutedRequest, body?: string): Promise<void> {
    const caller = await admit(routed);
    // The request's own text stands for its operation and variables, so a hit needs no parsing.
    const key = `${rightsOf(services, caller)}\n${routed.request.headers.accept}\n${body === undefined ? routed.query : `\n${body}`}`;
    let reply = cache.peek(key);
    if (!reply) {
      const call = new Call(routed, createContext(services, caller));
      routed.response.once('close', () => routed.response.writableEnded || call.context.budget.abandon());
      reply = await withCapacity(() =>
        cache.get(key, (standDown) => compute(Object.assign(call, { standDown }), body)),
      );
      if (call.subscription) return sendEvents(routed, caller, call.subscription, streams);
    }
    if (!reply.query) return reply.send(routed);
    routed.operation = reply.query.name;
    // "no-cache" lets an answer be kept, but not used without asking, so it is never stale.
    return reply.send(
      routed,
      body === undefined ? `${caller.id ? 'private' : 'public'}, no-cache` : undefined,
    );
  }

  return {
    '/graphql': {
      GET: (routed) =>
        routed.request.headers.accept?.includes('text/html') ? sendGraphiql(routed) : answer(routed),
      async POST(routed) {
        // A form on another site can send any type but this one without asking first.
        if (!/^application\/json\s*(;|$)/i.test(routed.request.headers['content-type'] ?? '')) {
          return sendError(
            routed.response,
            refusal('BAD_REQUEST', 'Send "Content-Type: application/json".'),
            415,
          );
        }
        return answer(routed, await readBody(routed.request, LIMITS.requestBytes));
      },
    },
  };
}
