import { type ExecutionResult, GraphQLError } from 'graphql';
import { createYoga, type GraphQLParams, type Plugin, type YogaServerInstance } from 'graphql-yoga';
import type { Context } from '../graphql/context.js';
import { refusal } from '../graphql/errors.js';
import type { Exchange } from './http/exchange.js';
import { prepare } from './operations/prepare.js';
import { presentError } from './operations/present-error.js';
import { runOperation } from './operations/run.js';
import { usePersistedQueries } from './persisted-queries.js';
import { schema } from './schema.js';
import { type Subscription, subscribe } from './streams/subscription.js';

/** One request on its way through Yoga, and what the route needs to know of it afterwards. */
export interface Call {
  exchange: Exchange;
  context: Context;
  /** Tells identical requests not to wait for this one's answer. */
  standDown(): void;
  /** Set for a query that was answered without errors. */
  isCleanQuery?: boolean;
  /** Set for a subscription that has started. The route then streams it, in place of Yoga's answer. */
  subscription?: Subscription;
}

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
): Promise<ExecutionResult> {
  const { exchange, context } = call;
  const { method, headers } = exchange.request;
  if (typeof (operationName ?? '') !== 'string') return badRequest('operationName must be a string.', 400);
  const operation = prepare(query, operationName);
  if ('errors' in operation) return withStatus(operation);
  exchange.operation = operation.definition.name?.value;
  const type = operation.definition.operation;
  if (type !== 'query') call.standDown();
  if (type === 'mutation' && method !== 'POST')
    return badRequest('A mutation needs a POST request.', 405, { allow: 'POST' });

  if (type === 'subscription') {
    if (!headers.accept?.includes('text/event-stream'))
      return badRequest('A subscription needs "Accept: text/event-stream", or a WebSocket.', 406);
    const started = await subscribe(operation, variables ?? {}, context, context.caller, exchange);
    if (!('results' in started)) return withStatus(started);
    call.subscription = started;
    return { data: null };
  }
  const result = await runOperation(operation, variables ?? {}, context, exchange);
  call.isCleanQuery = type === 'query' && !result.errors;
  return withStatus(result);
}

const useOperations: Plugin<object, { call: Call }> = {
  onParams({ context: { call }, setParamsHandler }) {
    setParamsHandler(({ params }) =>
      answer(params, call).catch((error: unknown) =>
        withStatus({ errors: [presentError(error, call.exchange)] }),
      ),
    );
  },
};

/** Speaks GraphQL over HTTP. Operations themselves run in `runOperation`, which every transport shares. */
export function createGraphqlServer(): YogaServerInstance<{ call: Call }, object> {
  return createYoga<{ call: Call }>({
    schema,
    plugins: [usePersistedQueries(), useOperations],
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
