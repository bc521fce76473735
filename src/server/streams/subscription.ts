import { createSourceEventStream, type ExecutionResult } from 'graphql';
import type { Caller } from '../../access/scopes.js';
import { ChangeStream } from '../../database/change-stream.js';
import { createContext, type Services } from '../../graphql/context.js';
import { databaseUnavailable, refusal } from '../../graphql/errors.js';
import type { Values } from '../../records/kind.js';
import type { Operation } from '../operations/prepare.js';
import type { Trace } from '../operations/present-error.js';
import { runOperation } from '../operations/run.js';

const MOST_SUBSCRIPTIONS = 20_000;
/** Events that are worked out together share their statements. */
const EVENTS_AT_ONCE = 25;

export interface Subscription {
  /** Throws a `Gap` when changes were missed. */
  results: AsyncIterable<ExecutionResult>;
  stop(): void;
}

/** Starts a subscription, for any transport, or gives the result that refuses it. */
export async function subscribe(
  operation: Operation,
  variables: Values,
  services: Services,
  caller: Caller,
  trace: Trace,
): Promise<Subscription | ExecutionResult> {
  if (!services.feed.isLive) throw databaseUnavailable();
  if (services.feed.listeners.size >= MOST_SUBSCRIPTIONS)
    throw refusal('UNAVAILABLE', 'The gateway has too many subscriptions. Try again shortly.');
  let changes: ChangeStream | undefined;
  const refused = await runOperation(
    operation,
    variables,
    createContext(services, caller),
    trace,
    async (args) => {
      const source = await createSourceEventStream(args);
      if (!(source instanceof ChangeStream)) return source as ExecutionResult;
      changes = source;
      return { data: {} };
    },
  );
  if (!changes) return { errors: refused.errors };
  const source = changes;

  async function* results(): AsyncGenerator<ExecutionResult> {
    for await (const change of source) {
      // A new context, so that nothing is left over from the last event.
      const context = createContext(services, caller);
      const batch = [change, ...source.take(EVENTS_AT_ONCE - 1)].map((event) =>
        runOperation(operation, variables, { ...context, event }, trace),
      );
      // A record can be deleted between its change and the reading of it.
      yield* (await Promise.all(batch)).filter(({ errors }) => errors?.[0]?.extensions.code !== 'NOT_FOUND');
    }
  }
  return { results: results(), stop: () => void source.return() };
}
