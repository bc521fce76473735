import { expect, test } from 'vitest';
import { movie, product, times } from '../support/client.js';
import { rowsPerStatement, startApi } from '../support/gateway.js';
import { CATALOG_CHANGED, expectSubscriptions, openSocket } from '../support/streams.js';

const payloadsOf = ({ messages }) => messages.map(({ payload }) => payload);
const refusalsOf = ({ messages }) =>
  messages.filter(({ type }) => type === 'error').map(({ payload }) => payload[0].extensions);

test('an event is read once for all who ask the same thing, whichever key they hold', async () => {
  const api = await startApi();
  await api.create('Movie', movie('A'));
  const sockets = [];
  for (let count = 0; count < 3; count += 1)
    sockets.push(await openSocket(await api.withScopes('catalog:write')));
  for (const socket of sockets) times(20, (id) => socket.ask(id, CATALOG_CHANGED));
  await expectSubscriptions(api, 60);
  const statements = await rowsPerStatement(async () => {
    await api.sql("UPDATE movie SET title = 'B'");
    await expect.poll(() => sockets.flatMap(payloadsOf)).toHaveLength(60);
  });
  // Keys are looked up again meanwhile.
  expect(statements.length).toBeLessThan(12);
  expect(
    new Set(sockets.flatMap(payloadsOf).map(({ data }) => data.catalogChanged.item.displayName)),
  ).toEqual(new Set('B'));
});

test('other rights or other variables never share an event, and each is what a query gives', async () => {
  const api = await startApi();
  const item = '{ ... on Product { actualCost name @include(if: $named) } }';
  const askers = [];
  for (const client of [api, api.as(null), await api.withScopes('catalog:read')]) {
    for (const named of [true, false]) {
      const socket = await openSocket(client);
      socket.ask(1, `subscription ($named: Boolean!) { catalogChanged { item ${item} } }`, { named });
      askers.push({ client, named, socket });
    }
  }
  await expectSubscriptions(api, 6);
  const { id } = await api.create('Product', product('a', { actualCost: '7' }));
  const codesOf = ({ errors }) => errors?.map(({ extensions }) => extensions.code);
  for (const { client, named, socket } of askers) {
    await expect.poll(() => socket.messages).toHaveLength(1);
    const [event] = payloadsOf(socket);
    const answer = await client.ask(`query ($named: Boolean!) { product(id: "${id}") ${item} }`, { named });
    expect([event.data.catalogChanged.item, codesOf(event)]).toEqual([answer.data.product, codesOf(answer)]);
  }
});

test('a WebSocket has only so many operations open, and one that ends makes room', async () => {
  const api = await startApi({ rateLimit: false });
  const socket = await openSocket(api);
  times(2001, (id) => socket.ask(id, CATALOG_CHANGED));
  await expect.poll(() => refusalsOf(socket)).toEqual([{ code: 'LIMIT_EXCEEDED', limit: 2000 }]);
  await expectSubscriptions(api, 2000);
  socket.send(JSON.stringify({ type: 'complete', id: '0' }));
  socket.ask('next', '{ __typename }');
  await expect.poll(() => payloadsOf(socket)).toContainEqual({ data: { __typename: 'Query' } });
});

test('operations that wait on one WebSocket are bounded in size, and the rest are answered', async () => {
  const api = await startApi();
  const socket = await openSocket(api);
  const locked = api.sql('BEGIN; LOCK movie; SELECT pg_sleep(3); COMMIT');
  await expect
    .poll(() =>
      api.sql("SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'"),
    )
    .toHaveLength(1);
  times(5, (id) => socket.ask(id, '{ movies { totalCount } }', { unused: 'x'.repeat(900_000) }));
  await locked;
  await expect.poll(() => socket.messages.filter(({ type }) => type === 'next')).toHaveLength(4);
  expect(refusalsOf(socket)).toEqual([{ code: 'LIMIT_EXCEEDED', limit: 4_000_000 }]);
});

test('long subscriptions cannot take the room of ordinary ones, and give theirs back', async () => {
  const api = await startApi();
  const long = (name, length) => `${CATALOG_CHANGED} # ${name} ${'x'.repeat(length)}`;
  const hog = await openSocket(api.as(null));
  hog.ask('longest', long('', 100_000));
  times(20, (id) => hog.ask(id, long(id, 90_000)));
  await expect
    .poll(() => refusalsOf(hog))
    .toEqual([{ code: 'LIMIT_EXCEEDED', limit: 100_000 }, ...times(10, () => ({ code: 'UNAVAILABLE' }))]);
  const other = await openSocket(api);
  other.ask(1, CATALOG_CHANGED);
  await expectSubscriptions(api, 11);
  hog.terminate();
  await expectSubscriptions(api, 1);
  other.ask(2, long('', 90_000));
  await expectSubscriptions(api, 2);
});

test('events that would pass the limits of an answer together all arrive whole', async () => {
  const api = await startApi();
  const socket = await openSocket(api);
  const copies = times(200, (index) => `s${index}: synopsis`).join(' ');
  socket.ask(1, `subscription { catalogChanged { item { ... on Movie { ${copies} } } } }`);
  await expectSubscriptions(api, 1);
  // Small events come first, so that the large ones are taken in one batch.
  const lengths = [...times(6, () => 1), ...times(25, () => 10_000)];
  await api.sql(
    "INSERT INTO movie (title, director, synopsis) SELECT 'a', 'b', repeat('.', length) FROM unnest($1::int[]) length",
    [lengths],
  );
  await expect.poll(() => socket.messages.length).toBe(lengths.length);
  expect(
    payloadsOf(socket).map(({ data, errors }) => errors ?? data.catalogChanged.item.s199.length),
  ).toEqual(lengths);
});
