import { type ExecutionResult, GraphQLError } from 'graphql';
import { createYoga, type GraphQLParams, type Plugin } from 'graphql-yoga';
import type { Context } from '../graphql/context.js';
import { refusal } from '../graphql/errors.js';
import type { Exchange } from './http/exchange.js';
import { prepare } from './operations/prepare.js';
import { presentError } from './operations/present-error.js';
import { runOperation } from './operations/run.js';
import { schema } from './schema.js';

interface Call {
  exchange: Exchange;
  context: Context;
}

/** A result without `data` is a refused request: a 400, for a client that accepts one. */
function withStatus(result: ExecutionResult): ExecutionResult {
  if ('data' in result) return result;
  const errors = result.errors?.map(({ message, nodes, source, positions, extensions }) => {
    const http = { status: 400, spec: true };
    return new GraphQLError(message, { nodes, source, positions, extensions: { ...extensions, http } });
  });
  return { errors };
}

async function answer(
  { query = '', operationName, variables }: GraphQLParams,
  { exchange, context }: Call,
): Promise<ExecutionResult> {
  if (typeof (operationName ?? '') !== 'string') {
    return { errors: [refusal('BAD_REQUEST', 'operationName must be a string.', { http: { status: 400 } })] };
  }
  const operation = prepare(query, operationName);
  if ('errors' in operation) return withStatus(operation);
  exchange.operation = operation.definition.name?.value;
  if (operation.definition.operation === 'mutation' && exchange.request.method !== 'POST') {
    const http = { status: 405, headers: { allow: 'POST' } };
    return { errors: [refusal('BAD_REQUEST', 'A mutation needs a POST request.', { http })] };
  }
  return withStatus(await runOperation(operation, variables ?? {}, context, exchange));
}

const useOperations: Plugin<object, Call> = {
  onParams({ context: call, setParamsHandler }) {
    setParamsHandler(({ params }) =>
      answer(params, call).catch((error: unknown) => ({ errors: [presentError(error, call.exchange)] })),
    );
  },
};

/** Speaks GraphQL over HTTP. Operations themselves run in `runOperation`, which every transport shares. */
export const yoga = createYoga<Call>({
  schema,
  plugins: [useOperations],
  cors: false,
  graphiql: false,
  landingPage: false,
  multipart: false,
  logging: false,
  maxRequestBodySize: false,
  maskedErrors: {
    // Only faults in reading the request get this far, such as `variables` in a URL that are not JSON.
    maskError: (error) =>
      error instanceof GraphQLError
        ? error
        : refusal('BAD_REQUEST', 'The request is not valid GraphQL over HTTP.', { http: { status: 400 } }),
  },
});
