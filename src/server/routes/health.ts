import { clientError, databaseUnavailable } from '../../common/client-error.js';
import type { OpenDatabase } from '../../database/open.js';
import { requireScope } from '../../graphql/context.js';
import { NO_STORE, send, sendJson } from '../http/route.js';
import type { Routes } from '../http/router.js';
import type { ServerServices } from '../services.js';

export function healthRoutes(
  { admit, metrics: { registry } }: ServerServices,
  { supervisor, healthCheck }: OpenDatabase,
): Routes {
  return {
    '/healthz': {
      GET({ response }) {
        const failing = [...supervisor.failing].join(' and ');
        if (failing) throw clientError('UNAVAILABLE', `Cannot revive ${failing}. The log says why.`);
        sendJson(response, 200, { status: 'ok' });
      },
    },
    '/readyz': {
      async GET({ response }) {
        const state = await healthCheck.state();
        if (state === 'down') throw databaseUnavailable();
        if (state === 'standby')
          throw clientError('UNAVAILABLE', 'The database is a standby, and takes no writes.');
        sendJson(response, 200, { status: 'ok' });
      },
    },
    '/metrics': {
      async GET(routed) {
        requireScope({ caller: await admit(routed) }, 'metrics:read');
        send(routed.response, 200, registry.contentType, await registry.metrics(), NO_STORE);
      },
    },
  };
}
