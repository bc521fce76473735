import { createSourceEventStream, type ExecutionResult } from 'graphql';
import { isAsyncIterable } from 'graphql-yoga';
import type { Context } from '../../graphql/context.js';
import { databaseUnavailable } from '../../graphql/errors.js';
import type { Values } from '../../model/kind.js';
import type { Trace } from '../operations/mask-error.js';
import type { Operation } from '../operations/operation.js';
import { runOperation } from '../operations/run.js';

/** What a subscription field listens to: a `ChangeStream`, or whatever a custom field returns. */
export type Source = AsyncIterator<unknown>;

/** Opens a subscription's source within the limits, or gives the result that refuses it. */
export async function openSource(
  operation: Operation,
  variables: Values,
  context: Context,
  trace: Trace,
): Promise<Source | ExecutionResult> {
  // Or it would hear of changes from before it began.
  if (!(await context.feed.catchUp())) return { errors: [databaseUnavailable()] };
  let source: Source | undefined;
  const { errors } = await runOperation(operation, variables, context, trace, async (args) => {
    const opened = await createSourceEventStream(args);
    if (!isAsyncIterable(opened)) return opened;
    source = opened[Symbol.asyncIterator]();
    // Its client may have left while it was being opened.
    if (context.budget.refusal) closeQuietly(source);
    return { data: {} };
  });
  if (errors || !source) return { errors };
  // A custom source may go on reading for longer than any query may.
  context.budget.querySince = undefined;
  return source;
}

/** Does not wait, since a generator ends only once it is next woken. */
export function closeQuietly(source: Source): void {
  (async () => source.return?.())().catch(() => {});
}
