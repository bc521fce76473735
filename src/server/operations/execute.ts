import {
  type ExecutionArgs,
  type ExecutionResult,
  GraphQLScalarType,
  type GraphQLSchema,
  getVariableValues,
  execute as interpret,
  parseType,
  print,
  visit,
} from 'graphql';
import { type CompiledQuery, compileQuery, isCompiledQuery } from 'graphql-jit';
import { LRUCache } from 'lru-cache';
import { schema } from '../schema.js';
import type { Operation } from './prepare.js';
import { type Selected, selectionsOf } from './selections.js';

/** Compiling takes as long as many runs, so only a query that keeps coming back is compiled. */
const RUNS_BEFORE_COMPILING = 10;

const cleanRuns = new WeakMap<Operation, number>();
const compiled = new LRUCache<Operation, CompiledQuery>({
  maxSize: 10_000,
  dispose: (_query, operation) => cleanRuns.delete(operation),
});

export async function execute(args: ExecutionArgs, operation: Operation): Promise<ExecutionResult> {
  const { definition } = operation;
  const query = compiled.get(operation);
  if (query) {
    const { coerced } = getVariableValues(
      schema,
      definition.variableDefinitions ?? [],
      args.variableValues ?? {},
      { maxErrors: 1 },
    );
    if (coerced) return query.query(args.rootValue, args.contextValue, coerced);
  }
  const result = await interpret(args);
  if (definition.operation === 'query' && !result.errors) {
    const runs = (cleanRuns.get(operation) ?? 0) + 1;
    cleanRuns.set(operation, runs);
    if (runs === RUNS_BEFORE_COMPILING) compile(operation);
  }
  return result;
}

// graphql-jit spells out every path through a variable's type, and on our recursive filters that takes
// all memory. So graphql coerces the variables, and the compiled query sees a scalar that lets anything by.
const COERCED = new GraphQLScalarType({ name: 'Coerced' });
const schemaWithCoerced: GraphQLSchema = Object.assign(Object.create(schema), {
  getType: (name: string) => (name === COERCED.name ? COERCED : schema.getType(name)),
});

function compile(operation: Operation): void {
  const size = countFields(selectionsOf(operation));
  // Introspection is not counted, and is seldom worth it.
  if (size === 0 || /__(schema|type)\b/.test(operation.document.loc?.source.body ?? '')) return;
  const document = visit(operation.document, {
    // Booleans keep their type, which @skip and @include check.
    VariableDefinition: (node) =>
      /^Boolean!?$/.test(print(node.type))
        ? node
        : { ...node, type: parseType(COERCED.name), defaultValue: undefined },
  });
  const query = compileQuery(schemaWithCoerced, document, operation.definition.name?.value);
  if (isCompiledQuery(query)) compiled.set(operation, query, { size: size + 20 });
}

function countFields(selections: Selected[]): number {
  return selections.reduce((count, { children }) => count + 1 + countFields(children), 0);
}
