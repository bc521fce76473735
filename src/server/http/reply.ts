import { createHash } from 'node:crypto';
import type { OutgoingHttpHeaders } from 'node:http';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { unpooled } from '../unpooled-buffer.js';
import type { RoutedRequest } from './route.js';

const compress = promisify(gzip);
/** Anything smaller fits in a few packets as it is. */
const SMALLEST_COMPRESSED = 4096;
const VARY = 'Origin, Accept, Accept-Encoding, Authorization';

/** These describe the body or the connection, which are sent anew. */
const OWN_HEADERS = ['content-type', 'content-length', 'transfer-encoding', 'connection'];

/** The headers that Yoga and plugins have set. */
export function headersOf({ headers }: Response): OutgoingHttpHeaders {
  // Yoga words a single result as a stream for a client that accepts nothing else, but it is sent whole.
  const isStream = headers.get('content-encoding') === 'none';
  const kept: OutgoingHttpHeaders = {};
  for (const [given, value] of headers) {
    const name = given.toLowerCase();
    if (OWN_HEADERS.includes(name) || (isStream && /^(cache-control|content-encoding)$/.test(name))) continue;
    kept[name] = name === 'set-cookie' ? headers.getSetCookie() : value;
  }
  if (kept.vary) kept.vary = `${VARY}, ${kept.vary}`;
  return kept;
}

/** An answer that can be sent many times. Its tag and its compressed form are made once, when first needed. */
export class Reply {
  /** Set if this answers a query without errors, and so may be kept. */
  query?: { name?: string };
  #etag?: string;
  #compressed?: Buffer | Promise<Buffer>;

  constructor(
    readonly status: number,
    readonly type: string,
    public body: Buffer,
    private readonly headers?: OutgoingHttpHeaders,
  ) {}

  static async from(response: Response): Promise<Reply> {
    const type = response.headers.get('content-type') ?? 'text/plain';
    return new Reply(response.status, type, Buffer.from(await response.arrayBuffer()), headersOf(response));
  }

  /** With a `cacheControl`, the client may keep the answer and ask whether it still holds. */
  send({ request, response }: RoutedRequest, cacheControl?: string): void | Promise<void> {
    const headers: OutgoingHttpHeaders = {
      'cache-control': cacheControl ?? 'no-store',
      vary: VARY,
      ...this.headers,
    };
    if (cacheControl) {
      // Weak, because it stands for the compressed form too.
      this.#etag ??= `"${createHash('sha256').update(this.body).digest('base64url').slice(0, 27)}"`;
      headers.etag = `W/${this.#etag}`;
      const known = request.headers['if-none-match'];
      if (known === '*' || known?.includes(this.#etag)) return void response.writeHead(304, headers).end();
    }
    const finish = (body: Buffer): void => {
      headers['content-type'] = this.type;
      headers['content-length'] = body.length;
      response.writeHead(this.status, headers).end(body);
    };
    if (
      this.body.length < SMALLEST_COMPRESSED ||
      headers['content-encoding'] ||
      !/\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/.test(String(request.headers['accept-encoding']))
    )
      return finish(this.body);
    headers['content-encoding'] = 'gzip';
    this.#compressed ??= compress(this.body, { level: 4 }).then(unpooled);
    return Promise.resolve(this.#compressed).then(finish);
  }
}
