import { type ExecutionResult, GraphQLError } from 'graphql';
import { isAsyncIterable } from 'graphql-yoga';
import { clientError, meantForClient } from '../../common/client-error.js';
import { maskError, type Trace } from '../operations/mask-error.js';
import type { PipelinePlugin } from './transport.js';

export function badRequest(message: string, status: number, headers?: Record<string, string>): GraphQLError {
  return clientError('BAD_REQUEST', message, { http: { status, headers } });
}

/** A result without `data` is a refused request: a 400, for a client that accepts one. */
export function withStatus(result: ExecutionResult): ExecutionResult {
  if ('data' in result) return result;
  const errors = result.errors?.map((error) => {
    const { message, nodes, source, positions, path, originalError } = error;
    const http = error.extensions.code === 'UNAVAILABLE' ? { status: 503 } : { status: 400, spec: true };
    const extensions = { http, ...error.extensions };
    return new GraphQLError(message, { nodes, source, positions, path, originalError, extensions });
  });
  return { errors };
}

/** Masks what plugins threw by accident. Execution's own errors have been through this already. */
export function withMaskedErrors(result: ExecutionResult, trace: Trace): ExecutionResult {
  if (!result.errors) return result;
  return { ...result, errors: result.errors.map((error) => mask(error, trace)) };
}

function mask(error: GraphQLError, trace: Trace): GraphQLError {
  // Yoga flags a thrown value that is no Error in this way.
  if (error.extensions?.unexpected) return withServerStatus(maskError(new Error(error.message), trace));
  if (error.extensions?.code || !(error instanceof Error)) return error;
  const cause = error.originalError ?? error;
  return cause.name === 'GraphQLError'
    ? (meantForClient(cause) as GraphQLError)
    : withServerStatus(maskError(cause, trace));
}

function withServerStatus(error: GraphQLError): GraphQLError {
  error.extensions.http = { status: error.extensions.code === 'UNAVAILABLE' ? 503 : 500 };
  return error;
}

/** In place of Yoga's masking, which cannot tie an error to its request. */
export const useMasking = (): PipelinePlugin => ({
  onRequestParse({ requestParser, setRequestParser }) {
    if (!requestParser) return;
    setRequestParser(async (request) => {
      try {
        return await requestParser(request);
      } catch (error) {
        // Such as `variables` in a URL that are not JSON.
        throw error instanceof GraphQLError
          ? error
          : badRequest('The request is not valid GraphQL over HTTP.', 400);
      }
    });
  },
  onResultProcess({ result, setResult, serverContext }) {
    if (isAsyncIterable(result) || Array.isArray(result)) return;
    setResult(withMaskedErrors(result, serverContext.marquee.trace));
  },
});
