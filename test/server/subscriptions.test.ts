import { once } from 'node:events';
import { get } from 'node:http';
import { describe, expect, test } from 'vitest';
import WebSocket from 'ws';
import { movie, product, times } from '../support/client.js';
import { withFiles } from '../support/files.js';
import { startApi } from '../support/gateway.js';
import { action, startMessaging, TOMORROW } from '../support/messaging.js';
import {
  CATALOG_CHANGED,
  cutFeed,
  eventsOf,
  expectSubscriptions,
  metric,
  transports,
} from '../support/streams.js';

describe.for(Object.keys(transports))('over %s', (name) => {
  const open = transports[name];

  test('committed changes arrive with fresh data, from plain SQL too, and a rollback gives none', async () => {
    const api = await startApi();
    const stream = open(api.as(null), CATALOG_CHANGED.replace('Changed', 'Changed(kinds: [MOVIE])'));
    await expectSubscriptions(api, 1);
    await api.sql("BEGIN; INSERT INTO movie (title, director) VALUES ('Never', 'x'); ROLLBACK");
    await api.create('Product', product('a'));
    const { id } = await api.create('Movie', movie('A'));
    await expect.poll(() => stream.results).toHaveLength(1);
    await api.sql("UPDATE movie SET title = 'B'");
    await expect.poll(() => stream.results).toHaveLength(2);
    await api.get(action('deleteMovie', id));
    await expect
      .poll(() => eventsOf(stream))
      .toEqual([
        { action: 'CREATED', id, item: { displayName: 'A' } },
        { action: 'UPDATED', id, item: { displayName: 'B' } },
        { action: 'DELETED', id, item: null },
      ]);
  });

  test('a large import is one event, and a full batch is one for each item', async () => {
    const api = withFiles(await startApi());
    const stream = open(api, CATALOG_CHANGED);
    await expectSubscriptions(api, 1);
    await api.load('movies', JSON.stringify(times(9000, (n) => movie(`m${n}`))));
    await api.createMany(
      'Movie',
      times(1000, () => movie('a')),
    );
    await expect
      .poll(() => eventsOf(stream).map(({ action }) => action))
      .toEqual(['BULK', ...times(1000, () => 'CREATED')]);
  });

  test('a message can be followed to its delivery', async () => {
    const { api, twilio } = await startMessaging();
    const { id } = await api.send('Hi', { sendAt: TOMORROW });
    const stream = open(api, `subscription { messageChanged(id: "${id}") { id status } }`);
    await expectSubscriptions(api, 1);
    await api.reaches(await api.send('Other'), 'SENT');
    await api.update('Message', id, { sendAt: null });
    await api.reaches({ id }, 'SENT');
    await twilio.report(twilio.taken[1], 'delivered');
    await expect.poll(() => eventsOf(stream).at(-1)).toEqual({ id, status: 'DELIVERED' });
    expect(eventsOf(stream).every((event) => event.id === id)).toBe(true);
  });

  test('scopes and limits hold as in queries', async () => {
    const api = await startApi();
    const wide =
      'category { movies(first: 500) { nodes { category { movies(first: 500) { nodes { id } } } } } }';
    for (const [query, code] of [
      ['subscription { messageChanged { id } }', 'UNAUTHENTICATED'],
      [`subscription { catalogChanged { item { ${wide} } } }`, 'LIMIT_EXCEEDED'],
      ['subscription { catalogChanged(kinds: [NOPE]) { id } }', 'BAD_USER_INPUT'],
    ]) {
      const stream = open(api.as(null), query);
      await expect.poll(() => stream.end).toBe('refused');
      expect(stream.results[0].errors[0].extensions.code).toBe(code);
    }
    const costs = open(
      api.as(null),
      'subscription { catalogChanged { item { ... on Product { actualCost } } } }',
    );
    await expectSubscriptions(api, 1);
    await api.create('Product', product('a', { actualCost: '7' }));
    await expect.poll(() => eventsOf(costs)).toEqual([{ item: { actualCost: null } }]);
  });

  test('revoking a key ends its stream', async () => {
    const api = await startApi();
    const stream = open(await api.withScopes('messages:read'), 'subscription { messageChanged { id } }');
    await expectSubscriptions(api, 1);
    await api.sql('UPDATE api_key SET revoked_at = now()');
    await expect.poll(() => stream.end).toBe('refused');
    await expectSubscriptions(api, 0);
  });

  test('a gap in the feed makes clients reconnect, and the feed comes back', async () => {
    const api = await startApi();
    const stream = open(api, CATALOG_CHANGED);
    await expectSubscriptions(api, 1);
    await cutFeed(api);
    await expect.poll(() => stream.end).toBe('reconnect');
    await expect.poll(() => metric(api, 'change_feed_up')).toBe(1);
    const next = open(api, CATALOG_CHANGED);
    await expectSubscriptions(api, 1);
    await api.create('Movie', movie('A'));
    await expect.poll(() => next.results).toHaveLength(1);
  });

  test('50 aborted subscriptions leave no listener', async () => {
    const api = await startApi();
    const streams = times(50, () => open(api, CATALOG_CHANGED));
    await expectSubscriptions(api, 50);
    for (const stream of streams) stream.stop();
    await expectSubscriptions(api, 0);
  });
});

test('a reader that takes nothing is dropped', async () => {
  const api = await startApi();
  const query = 'subscription { catalogChanged { item { ... on Movie { synopsis } } } }';
  const [response] = await once(
    get(`${api.url}/graphql?query=${query}`, { headers: { accept: 'text/event-stream' } }),
    'response',
  );
  response.on('error', () => {});
  await expectSubscriptions(api, 1);
  for (let round = 0; round < 8; round += 1) {
    await api.sql(
      "INSERT INTO movie (title, director, synopsis) SELECT 'a', 'b', repeat('.', 9000) FROM generate_series(1, 1000)",
    );
  }
  await expectSubscriptions(api, 0);
});

test('a WebSocket runs queries and mutations too, but not for a page on an unlisted origin', async () => {
  const api = await startApi();
  const stream = transports.ws(api, 'mutation { createCategory(input: { name: "a" }) { name } }');
  await expect.poll(() => stream.end).toBe('complete');
  expect(eventsOf(stream)).toEqual([{ name: 'a' }]);
  const [error] = await once(
    new WebSocket(`${api.url}/graphql`, 'graphql-transport-ws', { origin: 'https://other.example.com' }),
    'error',
  );
  expect(error.message).toContain('403');
});
