import { createHash } from 'node:crypto';
import fc from 'fast-check';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { movie, product, times } from '../support/client.js';
import { withFiles } from '../support/files.js';
import { rowsPerStatement, startApi } from '../support/gateway.js';
import { cutFeed, metric } from '../support/streams.js';

const statements = async (work) => (await rowsPerStatement(work)).length;

test('a repeated query costs no statement, until something that it read changes', async () => {
  const api = await startApi();
  const titles = () => api.pluck('movies(where: { title: { eq: "a" } })', 'title');
  expect(await titles()).toEqual([]);
  await api.create('Food', { name: 'Unrelated' });
  expect(await statements(titles)).toBe(0);
  await api.create('Movie', movie('a'));
  expect(
    await statements(() => Promise.all(times(100, async () => expect(await titles()).toEqual(['a'])))),
  ).toBe(1);
  await api.sql('TRUNCATE movie');
  await expect.poll(titles).toEqual([]);
});

test('an answer is kept apart for each set of scopes, and errors are not kept', async () => {
  const api = await startApi();
  await api.create('Product', product('a', { actualCost: '0.77' }));
  const query = '{ products { nodes { actualCost } } }';
  expect(JSON.stringify(await api.ask(query))).toContain('0.77');
  expect(JSON.stringify(await api.as(null).ask(query))).not.toContain('0.77');
  expect(await statements(() => api.as(null).ask(query))).toBe(1);
});

test('identical mutations all run', async () => {
  const api = await startApi();
  await Promise.all(times(20, () => api.create('Movie', movie('a'))));
  expect(await api.count('movies')).toBe(20);
});

test('a read that raced with a write is not kept', async () => {
  const api = await startApi();
  const { id } = await api.create('Food', { name: 'Old' });
  const blocker = new pg.Client(api.databaseUrl);
  await blocker.connect();
  onTestFinished(() => blocker.end());
  await blocker.query('BEGIN; LOCK measure');
  const read = () => api.get(`{ food(id: "${id}") { name measures { label } } }`);
  const racing = read();
  await expect
    .poll(() =>
      api.sql(
        'SELECT FROM pg_locks WHERE NOT granted AND database = (SELECT oid FROM pg_database WHERE datname = current_database())',
      ),
    )
    .toHaveLength(1);
  await api.update('Food', id, { name: 'New' });
  const following = read();
  await blocker.query('ROLLBACK');
  expect((await Promise.all([racing, following, read()])).map(({ name }) => name)).toEqual([
    'Old',
    'New',
    'New',
  ]);
});

test('a change that the feed missed is not hidden', async () => {
  const api = await startApi();
  expect(await api.count('movies')).toBe(0);
  await cutFeed(api);
  await api.sql("INSERT INTO movie (title, director) VALUES ('a', 'b')");
  await expect.poll(() => api.count('movies')).toBe(1);
  await expect.poll(() => metric(api, 'change_feed_up')).toBe(1);
  expect(await api.count('movies')).toBe(1);
});

test('the cache stays within its size', async () => {
  const api = await startApi({ template: 'sample', cacheMegabytes: 1 });
  for (let skip = 0; skip < 60; skip += 1) await api.pluck(`foods(first: 500, skip: ${skip})`, 'name');
  expect(await metric(api, 'cache_bytes')).toSatisfy((bytes) => bytes > 2 ** 19 && bytes <= 2 ** 20);
});

test('with writes and queries interleaved, the answers are the same with the cache on and off', async () => {
  const cached = withFiles(await startApi());
  const plain = await startApi({ databaseUrl: cached.databaseUrl, cache: false });
  const { id: categoryId } = await cached.create('Category', { name: 'c' });
  const { id: food } = await cached.create('Food', { name: 'f', categoryId });
  await cached.create('Customer', { company: 'c', phone: '+14155550123' });
  const writes = [
    (n) => cached.create('Movie', movie(`m${n}`, { rating: n, categoryId: n % 2 ? categoryId : null })),
    (n) => cached.update('Category', categoryId, { name: `c${n}` }),
    (n) => cached.update('Food', food, { measures: times(n, () => ({ label: 'x', grams: n })) }),
    (n) => cached.load('products', `sku,name,price,category\np${n},m${n},${n},c${n}x`),
    (n) => cached.get(`mutation { opt${n % 2 ? 'In' : 'Out'}(phone: "+14155550123") }`),
    (n) =>
      cached.ask(
        `mutation { sendMessage(input: { to: "+14155550123", body: "${n}", aboutId: "${food}" }) { id } }`,
      ),
  ];
  const queries = [
    '{ movies { totalCount stats { rating { sum } } facets { categories { count category { name } } } } }',
    '{ movies(where: { category: { name: { eq: "c1" } } }) { totalCount } }',
    '{ categories(filter: "Movies/any(m: m/Rating eq 3)") { totalCount } }',
    '{ foods(where: { measures: { some: { grams: { gt: 1 } } } }) { totalCount } }',
    '{ categories { nodes { name products { totalCount } } } }',
    `{ node(id: "${food}") { ... on Food { category { name } measures { grams } } } }`,
    '{ search(text: "m2") { totalCount } }',
    '{ customers(where: { optedOut: { eq: true } }) { totalCount } }',
    '{ customers { nodes { messages { nodes { body about { version } } } } } }',
  ];
  const steps = fc.tuple(fc.constantFrom(...writes), fc.nat(3), fc.subarray(queries));
  for (const [write, n, chosen] of fc.sample(steps, { seed: 11, numRuns: 80 })) {
    const racing = Promise.all(queries.map((query) => cached.get(query)));
    await write(n);
    for (const query of chosen) expect(await cached.get(query), query).toEqual(await plain.get(query));
    await racing;
  }
  expect(await metric(cached, 'cache_hits_total')).toBeGreaterThan(200);
});

test('a GET carries a tag of its content, and only public answers may be shared', async () => {
  const api = await startApi();
  const other = await startApi({ databaseUrl: api.databaseUrl, cache: false });
  const path = '/graphql?query={movies{totalCount}}';
  const { headers } = await api.as(null).fetch(path);
  expect([headers.get('cache-control'), headers.get('vary')]).toEqual([
    'public, no-cache',
    'Origin, Accept, Accept-Encoding, Authorization',
  ]);
  const again = (client) => client.fetch(path, { headers: { 'if-none-match': headers.get('etag') } });
  const fromOther = await again(other);
  expect([fromOther.status, fromOther.headers.get('cache-control')]).toEqual([304, 'private, no-cache']);
  await api.create('Movie', movie('a'));
  expect((await again(api.as(null))).status).toBe(200);
  expect(
    (await api.as(null).fetch('/graphql?query={customers{totalCount}}')).headers.get('cache-control'),
  ).toBe('no-store');
});

test('a persisted query is learned once, and a large answer is compressed', async () => {
  const api = await startApi({ template: 'sample' });
  const query = '{ foods(first: 200) { nodes { name } } }';
  const extensions = {
    persistedQuery: { version: 1, sha256Hash: createHash('sha256').update(query).digest('hex') },
  };
  const byHash = (headers) => api.fetch(`/graphql?extensions=${JSON.stringify(extensions)}`, { headers });
  expect((await (await byHash()).json()).errors[0].message).toBe('PersistedQueryNotFound');
  expect((await api.post({ query: '{ __typename }', extensions })).status).toBe(400);
  await api.post({ query, extensions });
  for (const [accepted, encoding] of [
    ['gzip', 'gzip'],
    ['gzip;q=0', null],
    ['identity', null],
  ]) {
    const response = await byHash({ 'accept-encoding': accepted });
    expect([
      response.headers.get('content-encoding'),
      (await response.json()).data.foods.nodes.length,
    ]).toEqual([encoding, 200]);
  }
});

test('a query gives the same answers once it is hot, and so compiled', async () => {
  const api = (await startApi({ template: 'sample', cache: false })).as(null);
  const query = `query ($name: String, $where: ProductWhere, $first: Int = 2, $by: ProductOrderField! = PRICE, $more: Boolean! = true) {
    a: products(where: { or: [{ name: { contains: $name } }, { price: { gt: 100.10 } }] }, first: $first, orderBy: { field: $by }) {
      nodes { name ...More @include(if: $more) } }
    b: products(where: $where, first: 1, search: $name) { edges { cursor node { __typename actualCost } } }
    search(text: "pop", kinds: PRODUCT, first: 1) { nodes { displayName ... on Product { price } } }
  } fragment More on CatalogItem { category { name } }`;
  const odd = (...values) => fc.constantFrom(...values);
  const variables = fc.record(
    {
      name: odd('pop', null, 7, '"\\\0'),
      where: odd(
        null,
        {},
        { not: { or: { price: { in: ['4.5', 7.5] } } } },
        { nope: 1 },
        { stock: { eq: '1' } },
        { and: [null] },
        [],
        { stock: null },
      ),
      first: odd(1, null, -1, 1.5, '2', 2 ** 31),
      by: odd('NAME', 'name', null),
      more: odd(false, 'no'),
    },
    { requiredKeys: [] },
  );
  const sparse = fc
    .sample(variables, { seed: 5, numRuns: 40 })
    .flatMap((all) => Object.entries(all).map((entry) => Object.fromEntries([entry])));
  const plainly = ({ data, errors }) => ({
    data,
    errors: errors?.map(({ message, extensions }) => ({ message, extensions })).slice(0, 1),
  });
  for (const [index, given] of sparse.entries()) {
    const expected = plainly(await api.ask(`${query} # ${index}`, given));
    expect(plainly(await api.ask(query, given)), JSON.stringify(given)).toEqual(expected);
  }
});
