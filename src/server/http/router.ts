import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { refusal } from '../../graphql/errors.js';
import type { Metrics } from '../metrics.js';
import { presentError } from '../operations/present-error.js';
import type { ServerServices } from '../services.js';
import { applyCors } from './cors.js';
import { type Route, type RoutedRequest, sendError } from './route.js';

/** Routes by path, then by method. */
export type Routes = Record<string, { GET?: Route; POST?: Route }>;
/** Answers a request. Given a `next`, it passes on `/` and any path that is not Marquee's. */
export type Handler = (request: IncomingMessage, response: ServerResponse, next?: () => void) => void;

const PROBES = ['/healthz', '/readyz', '/metrics'];

export function createRouter(
  routes: Routes,
  { services: { settings }, log, metrics }: ServerServices,
): Handler {
  const byPath = new Map(Object.entries(routes));

  async function dispatch(routed: RoutedRequest): Promise<void> {
    const { request, response, path } = routed;
    const methods = byPath.get(path);
    if (!methods) throw refusal('NOT_FOUND', 'There is nothing at this path. The API is at /graphql.');
    if (applyCors(routed, settings)) return;
    const route =
      request.method === 'POST'
        ? methods.POST
        : ['GET', 'HEAD'].includes(request.method ?? '') && methods.GET;
    if (route) return route(routed);
    response.setHeader('allow', Object.keys(methods).join(', '));
    sendError(
      response,
      refusal('BAD_REQUEST', `This path takes only ${Object.keys(methods).join(' and ')}.`),
      405,
    );
  }

  return (request, response, next) => {
    const { path, query } = splitTarget(request);
    if (next && (path === '/' || !byPath.has(path))) return next();
    const routed: RoutedRequest = { request, response, path, query, log, requestId: requestIdOf(request) };
    response.setHeader('x-request-id', routed.requestId);
    response.setHeader('x-content-type-options', 'nosniff');
    response.setHeader('vary', 'Origin');
    recordWhenDone(routed, byPath.has(path) ? path : 'other', metrics);
    dispatch(routed).catch((error: unknown) => {
      if (request.socket.destroyed) return;
      const presented = presentError(error, routed);
      // Half an answer must not pass for a whole one.
      if (response.headersSent) response.destroy();
      else sendError(response, presented);
    });
  };
}

export function splitTarget({ url = '/' }: IncomingMessage): { path: string; query: string } {
  const mark = url.indexOf('?');
  return mark === -1 ? { path: url, query: '' } : { path: url.slice(0, mark), query: url.slice(mark + 1) };
}

export function requestIdOf({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w.-]{1,64}$/.test(given) ? given : randomUUID();
}

// The query string stays out of the log: it can hold variables, tokens and message bodies.
function recordWhenDone(routed: RoutedRequest, route: string, metrics: Metrics): void {
  const { request, response, path, requestId, log } = routed;
  const start = performance.now();
  response.on('close', () => {
    const status = response.statusCode;
    const ms = Math.round((performance.now() - start) * 10) / 10;
    metrics.countRequest(route, status, routed.isStream ? undefined : ms / 1000);
    const level = PROBES.includes(path) && status === 200 ? 'debug' : 'info';
    log[level](
      { requestId, method: request.method, path, status, operation: routed.operation, ms },
      'request',
    );
  });
}
