import { createContext } from '../../graphql/context.js';
import { refusal } from '../../graphql/errors.js';
import { LIMITS } from '../../graphql/limits.js';
import { allKinds, type Kind } from '../../records/kind.js';
import { requireWrite } from '../../records/write/write.js';
import { exportRecords } from '../../transfer/export.js';
import { importFile } from '../../transfer/import.js';
import { importableKinds } from '../../transfer/kinds.js';
import { readExportOptions, readImportOptions } from '../../transfer/options.js';
import { fileTooLarge, withSpooled } from '../../transfer/spool.js';
import { type Exchange, sendError, sendJson } from '../http/exchange.js';
import type { Routes } from '../http/router.js';
import type { Parts } from '../parts.js';

/** Each holds a database connection for as long as it runs, and queries need the rest. */
const AT_ONCE = 2;
const MOST_WAITING = 20;
const IDLE_MS = 30_000;

/** Runs a few tasks at a time, and refuses when too many are waiting. */
function takingTurns(): <Result>(task: () => Promise<Result>) => Promise<Result> {
  const waiting: (() => void)[] = [];
  let running = 0;
  return async (task) => {
    if (waiting.length >= MOST_WAITING)
      throw refusal('UNAVAILABLE', 'Too many files are on their way. Try again shortly.');
    if (running < AT_ONCE) running += 1;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    return task().finally(() => {
      const next = waiting.shift();
      if (next) next();
      else running -= 1;
    });
  };
}

function optionsIn(query: string): Record<string, unknown> {
  const parameters = new URLSearchParams(query);
  const read = (name: string, value: string): unknown => {
    if (name === 'map' || name === 'default') return parameters.getAll(name);
    if (!/^(dry|skip)/.test(name)) return value;
    return ['', 'true', '1'].includes(value) || (['false', '0'].includes(value) ? false : value);
  };
  return Object.fromEntries([...parameters].map(([name, value]) => [name, read(name, value)]));
}

export function transferRoutes({ services, admit }: Parts): Routes {
  const [importInTurn, exportInTurn] = [takingTurns(), takingTurns()];

  async function upload(exchange: Exchange, kind: Kind): Promise<void> {
    const { request, response } = exchange;
    const stop = new AbortController();
    response.on('close', () => stop.abort());
    const context = createContext(services, await admit(exchange));
    requireWrite(context, kind);
    const options = readImportOptions(optionsIn(exchange.query));
    if (request.headers['content-type']?.startsWith('multipart/')) {
      return sendError(
        response,
        refusal(
          'BAD_REQUEST',
          'Send the file itself as the body, as curl --data-binary does, and not a form.',
        ),
        415,
      );
    }
    if (Number(request.headers['content-length']) > LIMITS.uploadBytes)
      throw fileTooLarge(LIMITS.uploadBytes);
    const report = await withSpooled(request, LIMITS.uploadBytes, stop.signal, (path) =>
      importInTurn(() => importFile(context, { kind, path, options, stop: stop.signal })),
    );
    services.feed.noteOwnWrite();
    sendJson(response, report.accepted ? 200 : 422, report);
  }

  async function download(exchange: Exchange, kind: Kind): Promise<void> {
    const context = createContext(services, await admit(exchange));
    const options = readExportOptions(optionsIn(exchange.query));
    await exportInTurn(() =>
      exportRecords(context, kind, options, (type) =>
        exchange.response.setTimeout(IDLE_MS).writeHead(200, {
          'content-type': type,
          'content-disposition': `attachment; filename="${kind.plural}.${options.format}"`,
          'cache-control': 'no-store',
        }),
      ),
    );
  }

  return Object.fromEntries([
    ...importableKinds().map((kind) => [
      `/import/${kind.plural}`,
      { POST: (exchange: Exchange) => upload(exchange, kind) },
    ]),
    ...allKinds().map((kind) => [
      `/export/${kind.plural}`,
      { GET: (exchange: Exchange) => download(exchange, kind) },
    ]),
  ]);
}
