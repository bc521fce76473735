// GraphQL over Server-Sent Events, with one connection for each subscription.
import type { Caller } from '../../access/scopes.js';
import { wrongCredentials } from '../../graphql/errors.js';
import type { RoutedRequest } from '../http/route.js';
import { wrap } from './outbox.js';
import { KEEP_ALIVE_MS, type Streams } from './streams.js';
import type { Subscription } from './subscription.js';

const NEXT = 'event: next\ndata: ';
const COMPLETE = 'event: complete\ndata:\n\n';

export async function sendEvents(
  routed: RoutedRequest,
  caller: Caller,
  subscription: Subscription,
  streams: Streams,
): Promise<void> {
  const { request, response } = routed;
  const delivery = streams.events.accept(subscription);
  routed.isStream = true;
  if (response.destroyed) return delivery.stop();
  const end = (lastWords?: string): void => {
    delivery.stop();
    if (!response.writableEnded) response.end(lastWords);
  };
  const write = (piece: string | Buffer): boolean => response.writableEnded || response.write(piece);
  let onDrain: (() => void) | undefined;
  const drained = (): void => {
    onDrain?.();
    onDrain = undefined;
  };
  response.on('drain', drained);
  const keepAlive = setInterval(() => write(':\n\n'), KEEP_ALIVE_MS);
  const forget = streams.add({
    authorization: request.headers.authorization,
    caller,
    revoke: () => end(`${NEXT}${JSON.stringify({ errors: [wrongCredentials()] })}\n\n${COMPLETE}`),
    // Without `complete`, clients take the end for a broken connection.
    interrupt: () => end(),
  });
  response.on('close', () => {
    delivery.stop();
    clearInterval(keepAlive);
    forget();
    drained();
  });

  response.writeHead(200, {
    'content-type': 'text/event-stream',
    'cache-control': 'no-store',
    'x-accel-buffering': 'no',
  });
  write(':\n\n');
  try {
    await delivery.sendTo({
      write(json, done) {
        if (wrap(NEXT, json, '\n\n').map(write).at(-1)) done();
        else onDrain = done;
      },
      drop: () => response.destroy(),
    });
  } catch {
    // A gap in the changes. Nothing more is kept for a reader who is behind.
    if (response.writableNeedDrain) response.destroy();
    else end();
  }
}
