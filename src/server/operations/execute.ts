import { type ExecutionArgs, type ExecutionResult, type GraphQLError, Kind, visit } from 'graphql';
import { LRUCache } from 'lru-cache';
import { isOutage, isStatementTimeout } from '../../database/errors.js';
import type { Context } from '../../graphql/context.js';
import { type Compiled, compile } from './compile.js';
import { executeHoldingFailures } from './deferred-errors.js';
import { withOrderedErrors } from './error-order.js';
import { coded, type Operation } from './prepare.js';

/** Compiling takes as long as many runs, so only a query that keeps coming back is compiled. */
export const RUNS_BEFORE_COMPILING = 10;
const MOST_SHAPES = 16;

/** A query with one set of values for its `@skip` and `@include`. Each is compiled by itself. */
interface Shape {
  cleanRuns: number;
}

const known = new WeakMap<Operation, { conditions: string[]; shapes: Map<string, Shape> }>();
const compiled = new LRUCache<Shape, Compiled>({
  maxSize: 10_000,
  sizeCalculation: ({ size }) => size + 20,
  dispose(_query, shape) {
    shape.cleanRuns = 0;
  },
});

/** How many runs each engine has made in this process. */
export const runCounts = { compiled: 0, interpreted: 0 };

/** Gives graphql's answer, by compiled code where that is sure to give the same. */
export async function execute(args: ExecutionArgs, operation: Operation): Promise<ExecutionResult> {
  const shape = operation.definition.operation === 'query' ? shapeOf(operation, args) : undefined;
  const query = shape && compiled.get(shape);
  const takeBack = query && (args.contextValue as Context).budget.checkpoint();
  const quick = query && (await query.run(args));
  if (quick) {
    runCounts.compiled += 1;
    // The engines differ in which errors they list, so graphql runs a query that had any.
    if (!quick.errors || quick.errors.some(isStrain)) return withOrderedErrors(quick, operation);
    takeBack?.();
  }

  runCounts.interpreted += 1;
  const result = await executeHoldingFailures(args);
  if (shape && !result.errors && ++shape.cleanRuns === RUNS_BEFORE_COMPILING)
    compiled.set(shape, compile(operation, args));
  return withOrderedErrors(result, operation);
}

/** For resolvers that a plugin has wrapped. Each runs once, on whole records that no other request holds. */
export async function executeWrapped(args: ExecutionArgs, operation: Operation): Promise<ExecutionResult> {
  const context = args.contextValue as Context;
  context.projection = undefined;
  runCounts.interpreted += 1;
  const result = await executeHoldingFailures(args);
  // As in any Yoga server, a GraphQLError from a plugin is meant for the client.
  const thrown = result.errors?.filter(
    (error) => error.path && error.originalError?.name === 'GraphQLError' && !isNullVariable(error),
  );
  coded(thrown ?? [], 'BAD_REQUEST');
  return withOrderedErrors(result, operation);
}

/** A variable with a default may stand where null may not. GraphQL finds a null there only as it executes. */
export function isNullVariable({ message, extensions }: GraphQLError): boolean {
  return !extensions.code && message.startsWith('Argument "');
}

/** A second run would make the client wait twice, and add to the database's trouble. */
function isStrain({ originalError, extensions }: GraphQLError): boolean {
  return extensions.code === 'UNAVAILABLE' || isStatementTimeout(originalError) || isOutage(originalError);
}

function shapeOf(operation: Operation, { variableValues }: ExecutionArgs): Shape | undefined {
  let entry = known.get(operation);
  if (!entry) {
    entry = { conditions: conditionsOf(operation), shapes: new Map() };
    known.set(operation, entry);
  }
  const { conditions, shapes } = entry;
  const key = conditions.map((name) => letterFor(variableValues?.[name])).join('');
  if (!shapes.has(key) && shapes.size < MOST_SHAPES) shapes.set(key, { cleanRuns: 0 });
  return shapes.get(key);
}

function letterFor(condition: unknown): string {
  if (typeof condition === 'boolean') return condition ? 't' : 'f';
  return condition === null ? 'n' : '-';
}

/** The names of the variables that directives depend on. */
function conditionsOf({ document }: Operation): string[] {
  const names = new Set<string>();
  visit(document, {
    Argument: () => false,
    Directive(directive) {
      for (const { value } of directive.arguments ?? [])
        if (value.kind === Kind.VARIABLE) names.add(value.name.value);
    },
  });
  return [...names];
}
