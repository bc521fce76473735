import { pipeline } from 'node:stream/promises';
import type { Caller } from '../../access/scopes.js';
import { clientError, missingScope } from '../../common/client-error.js';
import type { OpenDatabase } from '../../database/open.js';
import { LIMITS } from '../../graphql/limits.js';
import { ImageFiles } from '../../images/files.js';
import { urlOf } from '../../images/image.js';
import { inspect } from '../../images/inspect.js';
import { render } from '../../images/render.js';
import { storeImage } from '../../images/store.js';
import { imageFields } from '../../model/images.js';
import { withSpooled } from '../../transfer/import/spool.js';
import { abortOnClose, type RoutedRequest, sendJson } from '../http/route.js';
import type { Routes } from '../http/router.js';
import { createTransferLimiter } from '../http/transfer-limiter.js';
import type { ServerServices } from '../services.js';

const DECODED_AT_ONCE = 2;
const IDLE_MS = 30_000;
/** Narrow, so that a server in which Marquee is mounted keeps its own `/images/logo.png`. */
const FILE_PATH = /^\/images\/mq_[\w-]{24}\.[a-z]+$/;

const FILE_HEADERS = {
  'cache-control': 'public, max-age=31536000, immutable',
  'content-security-policy': "default-src 'none'; style-src 'unsafe-inline'; sandbox",
  'cross-origin-resource-policy': 'cross-origin',
};

export function imageRoutes({ services, admit }: ServerServices, { url }: OpenDatabase): Routes {
  const { db, log, model, settings } = services;
  const decoding = createTransferLimiter(DECODED_AT_ONCE);
  const files = new ImageFiles(db);
  const writeScopes = model.kinds
    .filter((kind) => imageFields(kind).length > 0)
    .map((kind) => kind.writeScope);

  function requireUpload(caller: Caller): void {
    const [first] = writeScopes;
    if (!first)
      throw clientError('NOT_FOUND', 'No kind has an image. Give one a field such as photo: image().');
    if (!writeScopes.some((scope) => caller.can(scope))) throw missingScope(caller, first);
  }

  async function upload(routed: RoutedRequest): Promise<void> {
    const { request, response } = routed;
    const signal = abortOnClose(routed);
    const caller = await admit(routed);
    requireUpload(caller);
    LIMITS.imageBytes.check(Number(request.headers['content-length']));
    async function store(path: string) {
      // Before the queue, so that a refusal is quick however long that is.
      const given = await inspect(path);
      return decoding.run(async () => storeImage(url, given, await render(given, signal)), {
        key: caller.id,
        signal,
      });
    }
    const image = await withSpooled(request, { limit: LIMITS.imageBytes, signal, log }, store);
    const { id, width, height } = image;
    sendJson(response, 201, { id, url: urlOf(image, settings), width, height });
  }

  async function download({ request, response, path }: RoutedRequest): Promise<void> {
    const file = await files.find(path.slice('/images/'.length));
    if (!file) throw clientError('NOT_FOUND', 'There is no image at this address.');
    // An address has only ever had one content, so any tag that a client holds for it is current.
    const headers = { ...FILE_HEADERS, etag: '"1"' };
    if (request.headers['if-none-match']) return void response.writeHead(304, headers).end();
    response.writeHead(200, { ...headers, 'content-type': file.type, 'content-length': file.length });
    await pipeline(request.method === 'HEAD' ? [] : file.pieces(), response.setTimeout(IDLE_MS));
  }

  return {
    '/images': { POST: upload, isSharedWithHost: true },
    '/images/FILE': { GET: download, pattern: FILE_PATH, isForAnyOrigin: true },
  };
}
