import { within } from '../../deadline.js';
import { requireScope } from '../../graphql/context.js';
import { databaseUnavailable } from '../../graphql/errors.js';
import { send, sendJson } from '../http/exchange.js';
import type { Routes } from '../http/router.js';
import type { Parts } from '../parts.js';

const READY_MS = 2000;

export function healthRoutes({ services: { db }, admit, metrics: { registry } }: Parts): Routes {
  return {
    '/healthz': { GET: ({ response }) => sendJson(response, 200, { status: 'ok' }) },
    '/readyz': {
      async GET({ response }) {
        await within(READY_MS, db.$queryRaw`SELECT 1`, () => {
          throw databaseUnavailable();
        });
        sendJson(response, 200, { status: 'ok' });
      },
    },
    '/metrics': {
      async GET(exchange) {
        requireScope({ caller: await admit(exchange) }, 'metrics:read');
        send(exchange.response, 200, registry.contentType, await registry.metrics(), {
          'cache-control': 'no-store',
        });
      },
    },
  };
}
