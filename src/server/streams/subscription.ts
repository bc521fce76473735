import { createSourceEventStream, type ExecutionResult } from 'graphql';
import type { Caller } from '../../access/scopes.js';
import { ChangeStream } from '../../database/change-stream.js';
import type { Context } from '../../graphql/context.js';
import { databaseUnavailable } from '../../graphql/errors.js';
import type { Values } from '../../model/kind.js';
import type { Operation } from '../operations/prepare.js';
import type { Trace } from '../operations/present-error.js';
import { runOperation } from '../operations/run.js';

/** What is asked about each change, and by whom. */
export interface Question {
  operation: Operation;
  variables: Values;
  caller: Caller;
}

export interface Subscription {
  question: Question;
  changes: ChangeStream;
}

/** Starts a subscription, for any transport, or gives the result that refuses it. `Events` delivers it. */
export async function subscribe(
  operation: Operation,
  variables: Values,
  context: Context,
  trace: Trace,
): Promise<Subscription | ExecutionResult> {
  if (!context.feed.isLive) throw databaseUnavailable();
  let changes: ChangeStream | undefined;
  const { errors } = await runOperation(operation, variables, context, trace, async (args) => {
    const source = await createSourceEventStream(args);
    if (!(source instanceof ChangeStream)) return source as ExecutionResult;
    changes = source;
    return { data: {} };
  });
  return changes ? { question: { operation, variables, caller: context.caller }, changes } : { errors };
}
