import { type ExecutionResult, GraphQLError } from 'graphql';
import { createYoga, type GraphQLParams, type Plugin, type YogaServerInstance } from 'graphql-yoga';
import { refusal } from '../graphql/errors.js';
import type { Call } from './call.js';
import type { Operations } from './operations/prepare.js';
import { presentError } from './operations/present-error.js';
import { usePersistedQueries } from './pipeline/persisted-queries.js';

/** A result without `data` is a refused request: a 400, for a client that accepts one. */
function withStatus(result: ExecutionResult): ExecutionResult {
  if ('data' in result) return result;
  const errors = result.errors?.map(({ message, nodes, source, positions, extensions }) => {
    const http = extensions.code === 'UNAVAILABLE' ? { status: 503 } : { status: 400, spec: true };
    return new GraphQLError(message, { nodes, source, positions, extensions: { ...extensions, http } });
  });
  return { errors };
}

function badRequest(message: string, status: number, headers?: Record<string, string>): ExecutionResult {
  return { errors: [refusal('BAD_REQUEST', message, { http: { status, headers } })] };
}

async function answer(
  { query = '', operationName, variables }: GraphQLParams,
  call: Call,
  operations: Operations,
): Promise<ExecutionResult> {
  const { method, headers } = call.routed.request;
  if (typeof (operationName ?? '') !== 'string') return badRequest('operationName must be a string.', 400);
  const operation = operations.prepare(query, operationName);
  if ('errors' in operation) return withStatus(operation);
  const type = operation.definition.operation;
  if (type === 'mutation' && method !== 'POST')
    return badRequest('A mutation needs a POST request.', 405, { allow: 'POST' });
  if (type === 'subscription' && !headers.accept?.includes('text/event-stream')) {
    return badRequest('A subscription needs "Accept: text/event-stream", or a WebSocket.', 406);
  }
  return withStatus(await call.run(operation, variables ?? {}));
}

const useOperations = (operations: Operations): Plugin<object, { call: Call }> => ({
  onParams({ context: { call }, setParamsHandler }) {
    setParamsHandler(({ params }) =>
      answer(params, call, operations).catch((error: unknown) =>
        withStatus({ errors: [presentError(error, call.routed)] }),
      ),
    );
  },
});

/** Speaks GraphQL over HTTP. Operations themselves run in `runOperation`, which every transport shares. */
export function createGraphqlServer(operations: Operations): YogaServerInstance<{ call: Call }, object> {
  return createYoga<{ call: Call }>({
    schema: operations.schema,
    plugins: [usePersistedQueries(), useOperations(operations)],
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
}
