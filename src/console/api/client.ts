import { createClient as createSocket } from 'graphql-ws';
import { Client, cacheExchange, fetchExchange, mapExchange, subscriptionExchange } from 'urql';
import { announce } from '../ui/notices';
import { watchConnection } from './connection-state';
import { codeOf } from './errors';
import { apiKey, headersFor, signOut } from './key';
import { renamingExchange } from './renaming-exchange';

const URL_OF_API = new URL('graphql', location.href).href;
const LONGEST_WAIT_MS = 5000;

/** Each key gets its own client, so that nothing cached for one is shown to the next. */
export function createClient(key: string | null): Client {
  const socket = createSocket({
    url: URL_OF_API.replace(/^http/, 'ws'),
    connectionParams: headersFor(key),
    shouldRetry: () => true,
    retryAttempts: Number.POSITIVE_INFINITY,
    retryWait: (tries) =>
      new Promise((resolve) => setTimeout(resolve, Math.min(250 * 2 ** tries, LONGEST_WAIT_MS))),
    on: watchConnection(),
  });
  return new Client({
    url: URL_OF_API,
    fetchOptions: { headers: headersFor(key) },
    // An address ends up in proxies' logs, and variables can hold a message's text.
    preferGetMethod: false,
    requestPolicy: 'cache-and-network',
    exchanges: [
      cacheExchange,
      mapExchange({
        onError(error) {
          if (!key || apiKey.get() !== key || codeOf(error) !== 'UNAUTHENTICATED') return;
          signOut();
          announce('Your key is wrong or was revoked, so you are signed out.');
        },
      }),
      renamingExchange(URL_OF_API, headersFor(key)),
      fetchExchange,
      subscriptionExchange({
        forwardSubscription: ({ query = '', variables }) => ({
          subscribe: (sink) => ({ unsubscribe: socket.subscribe({ query, variables }, sink) }),
        }),
      }),
    ],
  });
}
