import { LRUCache } from 'lru-cache';
import type { Values } from '../model/kind.js';
import type { Call } from './call.js';
import { Reply } from './http/reply.js';
import type { Operation, Operations } from './operations/prepare.js';
import { createGraphqlServer } from './yoga.js';

/** Answers a request to /graphql. `body` is absent for a GET. */
export type Respond = (call: Call, body: string | undefined) => Promise<Reply>;

/**
 * Yoga reads requests and words answers. But a POST of a document that it has seen, with an `Accept` header
 * that it has seen, leaves it nothing to decide, and going round it then saves a tenth of the time.
 */
export function createResponder(operations: Operations): Respond {
  const yoga = createGraphqlServer(operations);
  const typesByAccept = new LRUCache<string, string>({ max: 50 });

  return async (call, body) => {
    const { request, query } = call.routed;
    const accept = request.headers.accept ?? '*/*';
    const knownType = typesByAccept.get(accept);
    const known = knownType && body && readKnown(operations, body);
    const result = known ? await call.run(known.operation, known.variables) : undefined;
    if (knownType && result && 'data' in result)
      return new Reply(200, knownType, Buffer.from(JSON.stringify(result)));

    const init = {
      method: body === undefined ? 'GET' : 'POST',
      headers: { accept, 'content-type': 'application/json' },
      body,
    };
    const answer = await yoga.fetch(`http://marquee/graphql?${query}&`, init, { call });
    const [type, allow] = [answer.headers.get('content-type') ?? 'text/plain', answer.headers.get('allow')];
    if (answer.status === 200 && /^application\/\S*json/.test(type)) typesByAccept.set(accept, type);
    return new Reply(answer.status, type, Buffer.from(await answer.text()), allow ? { allow } : undefined);
  };
}

const isObject = (value: unknown): value is Values =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function readKnown(
  operations: Operations,
  body: string,
): { operation: Operation; variables: Values } | undefined {
  try {
    const { query, operationName = null, variables = {}, extensions = {}, ...others } = JSON.parse(body);
    const isPlain =
      typeof query === 'string' &&
      (operationName === null || typeof operationName === 'string') &&
      isObject(variables) &&
      isObject(extensions) &&
      !extensions.persistedQuery &&
      Object.keys(others).length === 0;
    const operation = isPlain ? operations.recall(query, operationName) : undefined;
    return operation && operation.definition.operation !== 'subscription'
      ? { operation, variables }
      : undefined;
  } catch {
    return undefined;
  }
}
