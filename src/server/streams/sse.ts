// GraphQL over Server-Sent Events, with one connection for each subscription.
import { once } from 'node:events';
import type { ExecutionResult } from 'graphql';
import type { Caller } from '../../access/scopes.js';
import { wrongCredentials } from '../../graphql/errors.js';
import type { Exchange } from '../http/exchange.js';
import { KEEP_ALIVE_MS, SLOW_READER_MS, type Streams } from './streams.js';
import type { Subscription } from './subscription.js';

const next = (result: ExecutionResult): string => `event: next\ndata: ${JSON.stringify(result)}\n\n`;
const COMPLETE = 'event: complete\ndata:\n\n';

export async function sendEvents(
  exchange: Exchange,
  caller: Caller,
  subscription: Subscription,
  streams: Streams,
): Promise<void> {
  const { request, response } = exchange;
  exchange.isStream = true;
  if (response.destroyed) return subscription.stop();
  const end = (lastWords?: string): void => {
    subscription.stop();
    if (!response.writableEnded) response.end(lastWords);
  };
  const write = (text: string): boolean => response.writableEnded || response.write(text);
  const keepAlive = setInterval(() => write(':\n\n'), KEEP_ALIVE_MS);
  const forget = streams.add({
    authorization: request.headers.authorization,
    caller,
    revoke: () => end(next({ errors: [wrongCredentials()] }) + COMPLETE),
    // Without `complete`, clients take the end for a broken connection.
    interrupt: () => end(),
  });
  response.on('close', () => {
    subscription.stop();
    clearInterval(keepAlive);
    forget();
  });

  response.writeHead(200, {
    'content-type': 'text/event-stream',
    'cache-control': 'no-store',
    'x-accel-buffering': 'no',
  });
  write(':\n\n');
  try {
    for await (const result of subscription.results) {
      if (!write(next(result)))
        await once(response, 'drain', { signal: AbortSignal.timeout(SLOW_READER_MS) });
    }
  } catch {
    // A gap in the changes, or a slow reader, for whom nothing more is kept.
    if (response.writableNeedDrain) response.destroy();
    else end();
  }
}
