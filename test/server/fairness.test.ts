// A lock on a table makes statements wait for as long as a test likes, which stands in for slow ones.
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { movie, times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { openSocket, transports } from '../support/streams.js';

const counts = (count, first = 0) =>
  `{ ${times(count, (n) => `a${n}: movies(where: { version: { gt: ${first + n} } }) { totalCount }`)} }`;

async function lockMovies(api) {
  const blocker = new pg.Client(api.databaseUrl);
  await blocker.connect();
  onTestFinished(() => blocker.end());
  await blocker.query('BEGIN; LOCK movie');
  return () => blocker.query('ROLLBACK');
}

const waiting = async (api) =>
  (
    await api.sql(
      "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'",
    )
  ).length;

function leaving(api, query) {
  const leave = new AbortController();
  const init = { method: 'POST', headers: { 'content-type': 'application/json' }, signal: leave.signal };
  api.fetch('/graphql', { ...init, body: JSON.stringify({ query }) }).catch(() => {});
  return () => leave.abort();
}

test('one operation holds three connections, and one caller leaves two to the others', async () => {
  const api = await startApi();
  const unlock = await lockMovies(api);
  const asked = [api.as(null).ask(counts(20))];
  await expect.poll(() => waiting(api)).toBe(3);
  expect(await api.as(null).count('foods')).toBe(0);
  expect(await waiting(api)).toBe(3);

  asked.push(...times(10, (n) => api.as(null).ask(counts(20, n + 1))));
  await expect.poll(() => waiting(api)).toBe(8);
  expect(await api.count('products')).toBe(0);
  expect([(await api.fetch('/readyz')).status, await waiting(api)]).toEqual([200, 8]);
  await unlock();
  for (const answer of await Promise.all(asked)) expect(Object.keys(answer.data)).toHaveLength(20);
});

test.each([
  ['HTTP', leaving],
  ['a WebSocket', (api, query) => transports.ws(api, query).stop],
])('the statements of a query stop when its client leaves, over %s', async (_name, start) => {
  const api = await startApi({ statementTimeoutSeconds: 600 });
  const unlock = await lockMovies(api);
  for (let round = 0; round < 5; round += 1) {
    const leave = start(api, counts(200));
    await expect.poll(() => waiting(api)).toBe(3);
    leave();
    await expect.poll(() => waiting(api)).toBe(0);
  }
  await unlock();
  expect(await api.count('movies')).toBe(0);
});

test('a query that is canceled while it waits on a WebSocket never runs', async () => {
  let runs = 0;
  const schema = ({ builder }) => builder.queryField('runs', (t) => t.int({ resolve: () => ++runs }));
  const api = await startApi({ config: { schema } });
  const socket = await openSocket(api);
  const unlock = await lockMovies(api);
  times(10, (id) => socket.ask(id, counts(1, id)));
  socket.ask('unwanted', '{ runs }');
  socket.send(JSON.stringify({ type: 'complete', id: 'unwanted' }));
  socket.ask('wanted', '{ runs }');
  socket.send(JSON.stringify({ type: 'ping' }));
  await expect.poll(() => socket.messages).toEqual([{ type: 'pong' }]);
  await unlock();
  await expect.poll(() => socket.messages.filter(({ type }) => type === 'complete')).toHaveLength(11);
  expect(runs).toBe(1);
});

test('a request that waited for the answer of one who left still gets its own', async () => {
  const api = await startApi();
  const unlock = await lockMovies(api);
  const leave = leaving(api, counts(1));
  await expect.poll(() => waiting(api)).toBe(1);
  const staying = api.ask(counts(1));
  await api.count('foods');
  leave();
  await api.count('products');
  await unlock();
  expect(await staying).toEqual({ data: { a0: { totalCount: 0 } } });
});

test('a mutation is carried out whole though its client leaves', async () => {
  const api = await startApi();
  const unlock = await lockMovies(api);
  const create = 'createMovie(input: { title: "a", director: "b" }) { id }';
  const leave = leaving(api, `mutation { a: ${create} b: ${create} }`);
  await expect.poll(() => waiting(api)).toBe(1);
  leave();
  await api.count('foods');
  await unlock();
  await expect.poll(() => api.count('movies')).toBe(2);
});

test('a query starts no statement once it has had its time', async () => {
  const api = await startApi({ statementTimeoutSeconds: 1 });
  await lockMovies(api);
  expect((await api.ask(counts(200))).errors).toMatchObject([{ extensions: { code: 'LIMIT_EXCEEDED' } }]);
  await expect.poll(() => waiting(api)).toBe(0);
});

test('a mutation whose answer is too large says what it carried out, and goes no further', async () => {
  const api = await startApi();
  const error = await api.error(
    `mutation ($inputs: [CreateMovieInput!]!) {
      first: createMovies(inputs: $inputs) { ${times(1001, (n) => `a${n}: version`)} }
      second: createMovies(inputs: $inputs) { id }
    }`,
    { inputs: times(1000, () => movie('a')) },
  );
  expect(error).toMatchObject({ code: 'LIMIT_EXCEEDED', limit: 1_000_000, carriedOut: ['first'] });
  expect(await api.count('movies')).toBe(1000);
});
