import { once } from 'node:events';
import { createClient } from 'graphql-ws';
import { expect, onTestFinished } from 'vitest';
import WebSocket from 'ws';

export const CATALOG_CHANGED = 'subscription { catalogChanged { action id item { displayName } } }';

/** A gateway's figure from /metrics. */
export async function metric(api, name) {
  const lines = (await (await api.fetch('/metrics')).text()).split('\n');
  return Number(
    lines
      .find((line) => line.startsWith(`marquee_${name} `))
      ?.split(' ')
      .at(-1),
  );
}

export const expectSubscriptions = (api, count) =>
  expect.poll(() => metric(api, 'subscriptions')).toBe(count);

/** Each gathers `results`, and sets `end` to `complete`, `refused`, or `reconnect` if its client would. */
export const transports = {
  sse(api, query, more) {
    const abort = new AbortController();
    const stream = { results: [], stop: () => abort.abort() };
    const headers = { accept: 'text/event-stream', 'content-type': 'application/json' };
    (async () => {
      const response = await api.fetch('/graphql', {
        method: 'POST',
        headers,
        body: JSON.stringify({ query, ...more }),
        signal: abort.signal,
      });
      let held = '';
      for await (const piece of response.body.pipeThrough(new TextDecoderStream())) {
        const events = (held + piece).split('\n\n');
        held = events.pop();
        for (const event of events) {
          if (event.startsWith('event: next'))
            stream.results.push(JSON.parse(event.slice(event.indexOf('{'))));
          if (event.startsWith('event: complete'))
            stream.end = stream.results.at(-1)?.errors ? 'refused' : 'complete';
        }
      }
    })()
      .catch(() => {})
      .then(() => {
        stream.end ??= 'reconnect';
      });
    onTestFinished(stream.stop);
    return stream;
  },

  ws(api, query, more) {
    const client = createClient({
      url: `${api.url.replace('http', 'ws')}/graphql`,
      webSocketImpl: WebSocket,
      retryAttempts: 0,
      connectionParams: api.key ? { Authorization: `Bearer ${api.key}` } : {},
    });
    const stream = { results: [] };
    stream.stop = client.subscribe(
      { query, ...more },
      {
        next: (result) => stream.results.push(result),
        complete: () => Object.assign(stream, { end: 'complete' }),
        error(cause) {
          if (Array.isArray(cause)) stream.results.push({ errors: cause });
          stream.end = Array.isArray(cause) || cause.code === 4403 ? 'refused' : 'reconnect';
        },
      },
    );
    onTestFinished(stream.stop);
    return stream;
  },
};

export const eventsOf = ({ results }) => results.map(({ data }) => Object.values(data)[0]);

export const cutFeed = (api) =>
  api.sql(
    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'marquee feed'",
  );

/** A bare graphql-transport-ws connection, which gathers its `messages`, or hands each to `onMessage`. */
export async function openSocket(api, onMessage) {
  const socket = new WebSocket(`${api.url.replace('http', 'ws')}/graphql`, 'graphql-transport-ws');
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  const payload = api.key ? { authorization: `Bearer ${api.key}` } : {};
  socket.on('error', () => {}).send(JSON.stringify({ type: 'connection_init', payload }));
  await once(socket, 'message');
  const messages = [];
  socket.on('message', (data) => (onMessage ?? messages.push.bind(messages))(JSON.parse(data)));
  const ask = (id, query, variables) =>
    socket.send(JSON.stringify({ type: 'subscribe', id: String(id), payload: { query, variables } }));
  return Object.assign(socket, { messages, ask });
}
