import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { GraphQLError } from 'graphql';
import type { ErrorCode } from '../../common/client-error.js';
import { LIMITS } from '../../graphql/limits.js';
import type { Trace } from '../operations/mask-error.js';

/** An HTTP request that the router has taken on, with its answer and what the log will say of it. */
export interface RoutedRequest extends Trace {
  request: IncomingMessage;
  response: ServerResponse;
  path: string;
  /** The query string, without its `?`. */
  query: string;
  /** The operation's name, for the log. */
  operation?: string;
  /** A subscription lasts as long as its client likes, which says nothing about latency. */
  isStream?: boolean;
}

export type Route = (routed: RoutedRequest) => Promise<void> | void;

export const NO_STORE = { 'cache-control': 'no-store' };

const STATUSES: Record<ErrorCode, number> = {
  BAD_USER_INPUT: 400,
  BAD_REQUEST: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  CONFLICT: 409,
  LIMIT_EXCEEDED: 413,
  RATE_LIMITED: 429,
  INTERNAL_SERVER_ERROR: 500,
  UNAVAILABLE: 503,
};

/** Aborts once the answer is over, or the client has gone. */
export function abortOnClose({ response }: RoutedRequest): AbortSignal {
  const controller = new AbortController();
  response.on('close', () => controller.abort());
  return controller.signal;
}

export function send(
  response: ServerResponse,
  status: number,
  type: string,
  body: string | Buffer,
  headers?: OutgoingHttpHeaders,
): void {
  response.writeHead(status, { 'content-type': type, 'content-length': Buffer.byteLength(body), ...headers });
  response.end(body);
}

export function sendJson(response: ServerResponse, status: number, body: unknown): void {
  send(response, status, 'application/json; charset=utf-8', JSON.stringify(body), NO_STORE);
}

/** Every route refuses in GraphQL's shape, so that a client needs one way to read errors. */
export function sendError(
  response: ServerResponse,
  error: GraphQLError,
  status = STATUSES[error.extensions.code as ErrorCode] ?? 400,
): void {
  if (status === 401) response.setHeader('www-authenticate', 'Bearer');
  if (status === 429 || status === 503)
    response.setHeader('retry-after', String(error.extensions.retryAfter ?? 1));
  sendJson(response, status, { errors: [error] });
}

export function readBody(request: IncomingMessage & { body?: unknown }): Promise<string> {
  const limit = LIMITS.requestBytes;
  // A host server's body parser may have got here first.
  if (request.readableEnded) {
    const { body = '' } = request;
    const isParsed = typeof body !== 'string' && !Buffer.isBuffer(body);
    return Promise.resolve(isParsed ? JSON.stringify(body) : body.toString());
  }
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      // The rest is read and dropped: a client that is still writing would miss the answer otherwise.
      if (size <= limit.max) chunks.push(chunk);
      else if (size - chunk.length <= limit.max) reject(limit.error());
    });
    request.on('end', () => resolve(Buffer.concat(chunks).toString()));
    request.on('error', reject);
  });
}
