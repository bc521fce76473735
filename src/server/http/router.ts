import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { clientError } from '../../common/client-error.js';
import type { Metrics } from '../metrics.js';
import { maskError } from '../operations/mask-error.js';
import type { ServerServices } from '../services.js';
import { applyCors } from './cors.js';
import { type Route, type RoutedRequest, sendError } from './route.js';

interface Resource {
  GET?: Route;
  POST?: Route;
  /** The paths that it has, if they are many. Its key then stands for them in logs and metrics. */
  pattern?: RegExp;
  isForAnyOrigin?: boolean;
  /** Whether a server in which Marquee is mounted keeps the other methods of this path. */
  isSharedWithHost?: boolean;
}

export type Routes = Record<string, Resource>;
/** Answers a request. Given a `next`, it passes on `/` and any path that is not Marquee's. */
export type Handler = (request: IncomingMessage, response: ServerResponse, next?: () => void) => void;

const METHODS = ['GET', 'POST'] as const;
const PROBES = ['/healthz', '/readyz', '/metrics'];

export function createRouter(
  routes: Routes,
  { services: { settings, log }, metrics }: ServerServices,
): Handler {
  const named = Object.entries(routes).map(([name, resource]) => ({ ...resource, name }));
  const byPath = new Map(named.filter(({ pattern }) => !pattern).map((each) => [each.name, each]));

  async function dispatch(routed: RoutedRequest, resource: Resource | undefined): Promise<void> {
    const { request, response } = routed;
    if (!resource) throw clientError('NOT_FOUND', 'There is nothing at this path. The API is at /graphql.');
    if (resource.isForAnyOrigin) response.setHeader('access-control-allow-origin', '*');
    else if (applyCors(routed, settings)) return;
    const route = routeFor(request, resource);
    if (route) return route(routed);
    const methods = METHODS.filter((method) => resource[method]);
    response.setHeader('allow', methods.join(', '));
    sendError(response, clientError('BAD_REQUEST', `This path takes only ${methods.join(' and ')}.`), 405);
  }

  return (request, response, next) => {
    const { path, query } = splitTarget(request);
    const resource = byPath.get(path) ?? named.find(({ pattern }) => pattern?.test(path));
    if (next && (path === '/' || !resource || isLeftToHost(request, resource))) return next();
    const routed: RoutedRequest = { request, response, path, query, log, requestId: requestIdOf(request) };
    response.setHeader('x-request-id', routed.requestId);
    response.setHeader('x-content-type-options', 'nosniff');
    response.setHeader('vary', 'Origin');
    recordWhenDone(routed, resource?.name, metrics);
    dispatch(routed, resource).catch((error: unknown) => {
      if (request.socket.destroyed) return;
      const presented = maskError(error, routed);
      // Half an answer must not pass for a whole one.
      if (response.headersSent) response.destroy();
      else sendError(response, presented);
    });
  };
}

function routeFor({ method }: IncomingMessage, { GET, POST }: Resource): Route | undefined {
  if (method === 'POST') return POST;
  return method === 'GET' || method === 'HEAD' ? GET : undefined;
}

function isLeftToHost(request: IncomingMessage, resource: Resource): boolean {
  return Boolean(resource.isSharedWithHost) && request.method !== 'OPTIONS' && !routeFor(request, resource);
}

export function splitTarget({ url = '/' }: IncomingMessage): { path: string; query: string } {
  const [path = ''] = url.split('?', 1);
  return { path, query: url.slice(path.length + 1) };
}

export function requestIdOf({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w.-]{1,64}$/.test(given) ? given : randomUUID();
}

// The query string stays out of the log: it can hold variables, tokens and message bodies. So does an image's address.
function recordWhenDone(routed: RoutedRequest, route: string | undefined, metrics: Metrics): void {
  const { request, response, requestId, log } = routed;
  const path = route ?? routed.path;
  const start = performance.now();
  response.on('close', () => {
    const status = response.statusCode;
    const ms = Math.round((performance.now() - start) * 10) / 10;
    metrics.countRequest(route ?? 'other', status, routed.isStream ? undefined : ms / 1000);
    const level = PROBES.includes(path) && status === 200 ? 'debug' : 'info';
    log[level](
      { requestId, method: request.method, path, status, operation: routed.operation, ms },
      'request',
    );
  });
}
