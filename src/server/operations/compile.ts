import {
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLError,
  GraphQLScalarType,
  type GraphQLSchema,
  getArgumentValues,
  locatedError,
  parse,
} from 'graphql';
import { compileQuery, isCompiledQuery } from 'graphql-jit';
import type { Values } from '../../model/kind.js';
import { COERCED, type FlatQuery, flatten, type Origin } from './flatten.js';
import type { Operation } from './operation.js';

export interface Compiled {
  size: number;
  /** Gives nothing, and runs nothing, if a variable or an argument is bad. */
  run(args: ExecutionArgs): Promise<ExecutionResult | undefined>;
}

const coerced = new GraphQLScalarType({ name: COERCED });

/** Compiles a query for the values that `args` gives to `@skip` and `@include`, if it is fit for that. */
export function compile(operation: Operation, args: ExecutionArgs): Compiled | undefined {
  const flat = withVariables(operation, args, (variables) => flatten(operation, variables));
  if (!flat) return undefined;
  const { schema, fragments } = operation;
  const schemaWithCoerced: GraphQLSchema = Object.assign(Object.create(schema), {
    getType: (name: string) => (name === COERCED ? coerced : schema.getType(name)),
  });
  const query = compileQuery(schemaWithCoerced, parse(flat.text), undefined, {
    // Resolvers see the document that the client wrote.
    resolverInfoEnricher: ({ fieldNodes }) => ({
      fieldNodes: flat.origins.get(fieldNodes[0]?.loc?.startToken.line)?.nodes,
      operation: operation.definition,
      fragments,
      schema,
    }),
  });
  if (!isCompiledQuery(query)) return undefined;
  const withArguments = [...flat.origins.values()].filter(({ bindings }) => bindings.length > 0);

  return {
    size: flat.size,
    async run(args) {
      const bound = withVariables(operation, args, (variables) => bindArguments(withArguments, variables));
      if (!bound) return undefined;
      const { data, errors } = await query.query(args.rootValue, args.contextValue, bound);
      return errors ? { errors: errors.map((error) => relocate(error, flat)), data } : { data };
    },
  };
}

/** What cannot be compiled is interpreted, and graphql then words any error. */
function withVariables<Result>(
  operation: Operation,
  args: ExecutionArgs,
  work: (variables: Values) => Result,
): Result | undefined {
  try {
    const variables = operation.coerceVariables(args.variableValues ?? {});
    return variables && work(variables);
  } catch {
    return undefined;
  }
}

/** The variables of the flat query: the client's, and each argument's value, as graphql works it out. */
function bindArguments(origins: Origin[], variables: Values): Values {
  const bound: Values = Object.assign(Object.create(null), variables);
  for (const { field, nodes, bindings } of origins) {
    const values = getArgumentValues(field, nodes[0], variables);
    for (const [argument, variable] of bindings)
      if (values[argument] !== undefined) bound[variable] = values[argument];
  }
  return bound;
}

/** graphql-jit's errors have a line and a column, and graphql's have nodes. */
function relocate(error: GraphQLError, { origins }: FlatQuery): GraphQLError {
  const nodes = origins.get(error.locations?.[0]?.line)?.nodes;
  return nodes ? locatedError(error.originalError ?? new Error(error.message), nodes, error.path) : error;
}
