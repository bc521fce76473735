import type { Database } from '../../database/client.js';
import { sendJson } from '../http/exchange.js';
import type { Routes } from '../http/router.js';

export function healthRoutes(db: Database): Routes {
  return {
    '/healthz': { GET: ({ response }) => sendJson(response, 200, { status: 'ok' }) },
    '/readyz': {
      async GET({ response }) {
        await db.$queryRaw`SELECT 1`;
        sendJson(response, 200, { status: 'ok' });
      },
    },
  };
}
