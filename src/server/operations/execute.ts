import type { ExecutionArgs, ExecutionResult, GraphQLError } from 'graphql';
import { LRUCache } from 'lru-cache';
import { isOutage, isStatementTimeout } from '../../database/errors.js';
import type { Context } from '../../graphql/context.js';
import { type Compiled, compile } from './compile.js';
import { executeDeferringErrors } from './deferred-errors.js';
import { withOrderedErrors } from './error-order.js';
import type { Operation, Variant } from './operation.js';
import { withCode } from './prepare.js';

/** Compiling takes as long as many runs, so only a query that keeps coming back is compiled. */
export const RUNS_BEFORE_COMPILING = 10;
const MAX_VARIANTS = 16;

const compiled = new LRUCache<Variant, Compiled>({
  maxSize: 10_000,
  sizeCalculation: ({ size }) => size + 20,
  dispose(_query, variant) {
    variant.cleanRuns = 0;
  },
});

/** How many runs each engine has made in this process. */
export const runCounts = { compiled: 0, interpreted: 0 };

/** Gives graphql's answer, by compiled code where that is sure to give the same. */
export async function execute(args: ExecutionArgs, operation: Operation): Promise<ExecutionResult> {
  const variant = operation.type === 'query' ? variantOf(operation, args) : undefined;
  const query = variant && compiled.get(variant);
  const restoreBudget = query && (args.contextValue as Context).budget.checkpoint();
  const first = query && (await query.run(args));
  if (first) {
    runCounts.compiled += 1;
    // The engines differ in which errors they list, so graphql runs a query that had any.
    if (!first.errors || first.errors.some(isDatabaseFault)) return withOrderedErrors(first, operation);
    restoreBudget?.();
  }

  const result = await interpret(args);
  if (variant && !result.errors && ++variant.cleanRuns === RUNS_BEFORE_COMPILING)
    compiled.set(variant, compile(operation, args));
  return withOrderedErrors(result, operation);
}

/** For resolvers that a plugin has wrapped. Each runs once, on whole records that no other request holds. */
export async function executeWrapped(args: ExecutionArgs, operation: Operation): Promise<ExecutionResult> {
  (args.contextValue as Context).projection = undefined;
  const result = await interpret(args);
  // As in any Yoga server, a GraphQLError from a plugin is meant for the client.
  const thrown = result.errors?.filter(
    (error) => error.path && error.originalError?.name === 'GraphQLError' && !isNullVariable(error),
  );
  withCode(thrown ?? [], 'BAD_REQUEST');
  return withOrderedErrors(result, operation);
}

function interpret(args: ExecutionArgs): Promise<ExecutionResult> {
  runCounts.interpreted += 1;
  return executeDeferringErrors(args);
}

/** A variable with a default may stand where null may not. GraphQL finds a null there only as it executes. */
export function isNullVariable({ message, extensions }: GraphQLError): boolean {
  return !extensions.code && message.startsWith('Argument "');
}

/** A second run would make the client wait twice, and add to the database's trouble. */
function isDatabaseFault({ originalError, extensions }: GraphQLError): boolean {
  return extensions.code === 'UNAVAILABLE' || isStatementTimeout(originalError) || isOutage(originalError);
}

function variantOf(
  { analysis, variants }: Operation,
  { variableValues }: ExecutionArgs,
): Variant | undefined {
  const key = [...analysis.conditions].map((name) => letterFor(variableValues?.[name])).join('');
  if (!variants.has(key) && variants.size < MAX_VARIANTS) variants.set(key, { cleanRuns: 0 });
  return variants.get(key);
}

function letterFor(condition: unknown): string {
  if (typeof condition === 'boolean') return condition ? 't' : 'f';
  return condition === null ? 'n' : '-';
}
