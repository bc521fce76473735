// Subscriptions over HTTP, with one connection for each.
import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import type { Caller } from '../../access/scopes.js';
import { wrongCredentials } from '../../common/client-error.js';
import type { RoutedRequest } from '../http/route.js';
import type { Delivery } from './events.js';
import { KEEP_ALIVE_MS, type OpenStreams } from './open-streams.js';
import { frame } from './send-buffer.js';

/** The text that a protocol puts around its events. */
interface Framing {
  type: string;
  opening: string;
  beforeEvent: string;
  afterEvent: string;
  keepAlive: string;
  /** Without it, clients take the end for a broken connection. */
  complete: string;
}

const SERVER_SENT_EVENTS: Framing = {
  type: 'text/event-stream',
  opening: ':\n\n',
  beforeEvent: 'event: next\ndata: ',
  afterEvent: '\n\n',
  keepAlive: ':\n\n',
  complete: 'event: complete\ndata:\n\n',
};

const PART = '\r\ncontent-type: application/json\r\n\r\n';
/** It follows each part at once, since a client takes a part only when it sees the next boundary. */
const BOUNDARY = '\r\n--graphql';

/** Yoga's multipart answers are for `@defer`: it gives none to a subscription, and they have no `payload` or heartbeat. */
const APOLLO_MULTIPART: Framing = {
  type: 'multipart/mixed; boundary="graphql"; subscriptionSpec="1.0"',
  opening: `${BOUNDARY}${PART}{}${BOUNDARY}`,
  beforeEvent: `${PART}{"payload":`,
  afterEvent: `}${BOUNDARY}`,
  keepAlive: `${PART}{}${BOUNDARY}`,
  complete: '--\r\n',
};

export function framingFor({ headers: { accept = '' } }: IncomingMessage): Framing | undefined {
  if (accept.includes('text/event-stream')) return SERVER_SENT_EVENTS;
  return /multipart\/mixed[^,]{0,100}subscriptionSpec="?1\.0/i.test(accept) ? APOLLO_MULTIPART : undefined;
}

export async function sendEvents(
  routed: RoutedRequest,
  caller: Caller,
  delivery: Delivery,
  headers: OutgoingHttpHeaders,
  streams: OpenStreams,
): Promise<void> {
  const { request, response } = routed;
  const framing = framingFor(request) ?? SERVER_SENT_EVENTS;
  const { beforeEvent, afterEvent, complete } = framing;
  routed.isStream = true;
  if (response.destroyed) return delivery.stop();
  const end = (trailer?: string): void => {
    delivery.stop();
    if (!response.writableEnded) response.end(trailer);
  };
  const write = (piece: string | Buffer): boolean => response.writableEnded || response.write(piece);
  let onDrain: (() => void) | undefined;
  const drained = (): void => {
    onDrain?.();
    onDrain = undefined;
  };
  response.on('drain', drained);
  const keepAlive = setInterval(() => write(framing.keepAlive), KEEP_ALIVE_MS);
  const forget = streams.add({
    authorization: request.headers.authorization,
    caller,
    revoke: () => end(beforeEvent + JSON.stringify({ errors: [wrongCredentials()] }) + afterEvent + complete),
    interrupt: () => end(),
  });
  response.on('close', () => {
    delivery.stop();
    clearInterval(keepAlive);
    forget();
    drained();
  });

  response.writeHead(200, {
    ...headers,
    'content-type': framing.type,
    'cache-control': 'no-store',
    'x-accel-buffering': 'no',
  });
  write(framing.opening);
  try {
    await delivery.sendTo({
      write(json, done) {
        if (frame(beforeEvent, json, afterEvent).map(write).at(-1)) done();
        else onDrain = done;
      },
      drop: () => response.destroy(),
    });
    end(complete);
  } catch {
    // A gap in the changes. Nothing more is kept for a reader who is behind.
    if (response.writableNeedDrain) response.destroy();
    else end();
  }
}
