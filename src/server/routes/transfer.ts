import type { ServerResponse } from 'node:http';
import { clientError } from '../../common/client-error.js';
import { createContext } from '../../graphql/context.js';
import { LIMITS } from '../../graphql/limits.js';
import type { Kind } from '../../model/kind.js';
import { requireWrite } from '../../records/write/permissions.js';
import { exportRecords } from '../../transfer/export/export.js';
import { importFile } from '../../transfer/import/import.js';
import { withSpooled } from '../../transfer/import/spool.js';
import { readExportOptions, readImportOptions } from '../../transfer/options.js';
import { abortOnClose, NO_STORE, type RoutedRequest, sendError, sendJson } from '../http/route.js';
import type { Routes } from '../http/router.js';
import { createTransferLimiter } from '../http/transfer-limiter.js';
import type { ServerServices } from '../services.js';

const IDLE_MS = 30_000;

function optionsIn(query: string): Record<string, unknown> {
  const parameters = new URLSearchParams(query);
  const read = (name: string, value: string): unknown => {
    if (name === 'map' || name === 'default') return parameters.getAll(name);
    if (!/^(dry|skip)/.test(name)) return value;
    if (['', 'true', '1'].includes(value)) return true;
    return ['false', '0'].includes(value) ? false : value;
  };
  return Object.fromEntries([...parameters].map(([name, value]) => [name, read(name, value)]));
}

export function transferRoutes({ services, admit }: ServerServices): Routes {
  // Each holds a database connection for as long as it runs, and queries need the rest.
  const uploads = createTransferLimiter(2);
  // An export lasts as long as its reader likes, so no caller may have them all.
  const downloads = createTransferLimiter(2, 1);

  async function upload(routed: RoutedRequest, kind: Kind): Promise<void> {
    const { request, response } = routed;
    const signal = abortOnClose(routed);
    const context = createContext(services, await admit(routed));
    requireWrite(context, kind);
    const options = readImportOptions(optionsIn(routed.query));
    if (request.headers['content-type']?.startsWith('multipart/')) {
      const message = 'Send the file itself as the body, as curl --data-binary does, and not a form.';
      return sendError(response, clientError('BAD_REQUEST', message), 415);
    }
    LIMITS.uploadBytes.check(Number(request.headers['content-length']));
    const run = (path: string) =>
      uploads.run(() => importFile(context, { kind, path, options, stop: signal }), {
        key: context.caller.id,
        signal,
      });
    const report = await withSpooled(request, { limit: LIMITS.uploadBytes, signal, log: services.log }, run);
    services.feed.noteOwnWrite();
    sendJson(response, report.accepted ? 200 : 422, report);
  }

  async function download(routed: RoutedRequest, kind: Kind): Promise<void> {
    const signal = abortOnClose(routed);
    const context = createContext(services, await admit(routed));
    const options = readExportOptions(optionsIn(routed.query));
    const open = (type: string): ServerResponse =>
      routed.response.setTimeout(IDLE_MS).writeHead(200, {
        'content-type': type,
        'content-disposition': `attachment; filename="${kind.plural}.${options.format}"`,
        ...NO_STORE,
      });
    await downloads.run(() => exportRecords(context, kind, options, open), {
      key: context.caller.id,
      signal,
    });
  }

  const routes: Routes = {};
  for (const kind of services.model.writable)
    routes[`/import/${kind.plural}`] = { POST: (routed) => upload(routed, kind) };
  for (const kind of services.model.kinds)
    routes[`/export/${kind.plural}`] = { GET: (routed) => download(routed, kind) };
  return routes;
}
