import type { IncomingMessage } from 'node:http';
import { type ParsedUrlQueryInput, stringify } from 'node:querystring';
import { clientError } from '../../common/client-error.js';
import type { Services } from '../../graphql/context.js';
import { applyReport } from '../../messaging/delivery/delivery-reports.js';
import { receive } from '../../messaging/delivery/inbound.js';
import { configuredProviders } from '../../messaging/providers/index.js';
import type { Callback, OwnProviders, Webhooks } from '../../messaging/providers/provider.js';
import { type Route, readBody, send } from '../http/route.js';
import type { Routes } from '../http/router.js';

export function webhookRoutes({ db, feed, settings }: Services, providers?: OwnProviders): Routes {
  function webhook(webhooks: Webhooks, act: (callback: Callback) => Promise<void>): Routes[string] {
    const route: Route = async ({ request, response }) => {
      const body = formParsedBefore(request) ?? (await readBody(request));
      // Behind a proxy, only the settings know the address that the provider called and signed.
      const callback = { url: settings.publicUrl + request.url, headers: request.headers, body };
      if (!(await webhooks.isAuthentic(callback))) {
        throw clientError(
          'FORBIDDEN',
          "The signature or token is wrong. Check the provider's settings and MARQUEE_PUBLIC_URL, which includes any path prefix.",
        );
      }
      await act(callback);
      feed.noteOwnWrite();
      send(response, 200, webhooks.reply.type, webhooks.reply.body);
    };
    return { GET: route, POST: route };
  }

  const routes: Routes = {};
  for (const { name, webhooks } of configuredProviders(settings, providers)) {
    if (!webhooks) continue;
    routes[`/webhooks/${name}/status`] = webhook(webhooks, async (callback) => {
      const report = await webhooks.readReport(callback);
      if (report) await applyReport(db, name, report);
    });
    routes[`/webhooks/${name}/inbound`] = webhook(webhooks, async (callback) => {
      const inbound = await webhooks.readInbound(callback);
      if (!inbound.from) throw clientError('BAD_REQUEST', 'The sender is missing.');
      await receive(db, settings, name, inbound);
    });
  }
  return routes;
}

/** A form that the host's body parser has read already. Signatures cover its fields, and not their encoding. */
function formParsedBefore(request: IncomingMessage & { body?: unknown }): string | undefined {
  const { body, headers } = request;
  const isParsed = request.readableEnded && typeof body === 'object' && !Buffer.isBuffer(body);
  const isForm = headers['content-type']?.startsWith('application/x-www-form-urlencoded');
  return isParsed && isForm ? stringify(body as ParsedUrlQueryInput) : undefined;
}
