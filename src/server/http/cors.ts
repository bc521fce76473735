import type { IncomingMessage } from 'node:http';
import { clientError } from '../../common/client-error.js';
import type { Settings } from '../../settings.js';
import type { RoutedRequest } from './route.js';

export function isAllowedOrigin({ headers }: IncomingMessage, { corsOrigins, publicUrl }: Settings): boolean {
  const { origin, host } = headers;
  if (origin === undefined || corsOrigins.includes(origin)) return true;
  const isOwnHost = origin === `http://${host}` || origin === `https://${host}`;
  return isOwnHost || (publicUrl !== undefined && origin === new URL(publicUrl).origin);
}

/** Refuses a page on an unlisted origin, and lets a listed one read. Returns whether this was a preflight. */
export function applyCors({ request, response }: RoutedRequest, settings: Settings): boolean {
  const { origin, 'access-control-request-headers': wantedHeaders } = request.headers;
  if (!isAllowedOrigin(request, settings)) {
    throw clientError('FORBIDDEN', 'Pages on this origin are not allowed. Add it to MARQUEE_CORS_ORIGINS.');
  }
  if (origin) {
    response.setHeader('access-control-allow-origin', origin);
    response.setHeader('access-control-allow-credentials', 'true');
    response.setHeader(
      'access-control-expose-headers',
      'x-request-id, etag, ratelimit, ratelimit-policy, retry-after, content-disposition',
    );
  }
  if (request.method !== 'OPTIONS') return false;
  response.writeHead(204, {
    'access-control-allow-methods': 'GET, POST',
    'access-control-allow-headers': wantedHeaders ?? 'authorization, content-type',
    'access-control-max-age': '7200',
  });
  response.end();
  return true;
}
