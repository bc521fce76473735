import type { ExecutionResult } from 'graphql';
import type { Context } from '../../graphql/context.js';
import type { Values } from '../../model/kind.js';
import type { ResponseCache } from '../cache/cache.js';
import { Reply } from '../http/reply.js';
import type { Operation } from '../operations/operation.js';

/** A query's result from the cache, or else from `run`. It is kept as JSON, so each plugin has a copy of its own to change. */
export async function cachedResult(
  cache: ResponseCache,
  operation: Operation,
  variables: Values,
  context: Context,
  run: () => Promise<ExecutionResult>,
): Promise<ExecutionResult> {
  const key = keyOf(operation, variables);
  if (!key) return run();
  let fresh: ExecutionResult | undefined;
  const reply =
    cache.peek(key, context.caller) ??
    (await cache.get(key, context, async () => {
      fresh = await run();
      const isCacheable = !fresh.errors;
      return {
        reply: new Reply(200, 'application/json', Buffer.from(isCacheable ? JSON.stringify(fresh) : '')),
        isCacheable,
      };
    }));
  return fresh ?? JSON.parse(reply.body.toString());
}

/** Gives nothing for variables that JSON cannot tell from others, or that are nested too deeply for it. */
function keyOf({ name = '', text }: Operation, variables: Values): string | undefined {
  try {
    const values = JSON.stringify(variables, (_name, value) => {
      if (typeof value === 'number' && !Number.isFinite(value)) throw new RangeError();
      return value;
    });
    return `${name}\n${values}\n${text}`;
  } catch {
    return undefined;
  }
}
