import type { IncomingMessage, ServerResponse } from 'node:http';
import proxyAddress from 'proxy-addr';
import type { Authenticate } from '../../access/authenticate.js';
import { networkOf, RateLimiter, WINDOW_SECONDS } from '../../access/rate-limit.js';
import type { Caller } from '../../access/scopes.js';
import { clientError, wrongCredentials } from '../../common/client-error.js';
import { grouped } from '../../common/words.js';
import type { Settings } from '../../settings.js';

/** Finds out who is calling and counts the request, or refuses it. A WebSocket brings its own `authorization`. */
export type Admit = (
  routed: { request: IncomingMessage; response?: ServerResponse },
  authorization?: string,
) => Promise<Caller>;

export function createAdmission(authenticate: Authenticate, settings: Settings): Admit {
  const limiter = new RateLimiter();
  const isTrusted = proxyAddress.compile(settings.trustedProxies);

  return async ({ request, response }, authorization = request.headers.authorization) => {
    const caller = await authenticate(authorization);
    const address = caller?.id ? undefined : networkOf(proxyAddress(request, isTrusted) ?? '');
    if (settings.rateLimit) {
      // A wrong key counts against its address.
      const limit = caller?.id ? settings.keyRequestsPerMinute : settings.addressRequestsPerMinute;
      const { remaining, resetSeconds } = limiter.spend(caller?.id ?? address ?? '', limit);
      response?.setHeader(
        'ratelimit',
        `limit=${limit}, remaining=${Math.max(remaining, 0)}, reset=${resetSeconds}`,
      );
      response?.setHeader('ratelimit-policy', `${limit};w=${WINDOW_SECONDS}`);
      if (remaining < 0) {
        throw clientError(
          'RATE_LIMITED',
          `The limit is ${grouped(limit)} requests a minute. Try again in ${resetSeconds} seconds.`,
          { limit, retryAfter: resetSeconds },
        );
      }
    }
    if (!caller) throw wrongCredentials();
    // A copy, since row rules are worked out once for each caller object.
    return { ...caller, address };
  };
}
