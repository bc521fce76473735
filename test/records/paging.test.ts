import { expect, test } from 'vitest';
import { movie, product, times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { walk } from '../support/walk.js';

test('five equal prices page two at a time, once each', async () => {
  const api = await startApi();
  const made = await api.createMany(
    'Product',
    times(5, (index) => product(`p${index}`)),
  );
  expect(await walk(api, 'products', 'orderBy: { field: PRICE }, first: 2')).toEqual(made);
});

test('rows made in one millisecond page by CREATED_AT, either way', async () => {
  const api = await startApi();
  const made = await api.createMany(
    'Movie',
    times(3, (index) => movie(`m${index}`)),
  );
  expect(new Set(await api.pluck('movies', 'createdAt')).size).toBe(1);
  expect(await walk(api, 'movies', 'orderBy: { field: CREATED_AT }, first: 1')).toEqual(made);
  expect(await walk(api, 'movies', 'orderBy: { field: CREATED_AT, direction: DESC }, first: 1')).toEqual(
    made.reverse(),
  );
});

test("a walk goes on after its cursor's row is deleted", async () => {
  const api = await startApi();
  const made = await api.createMany(
    'Movie',
    ['a', 'b', 'c', 'd'].map((title) => movie(title)),
  );
  const { pageInfo } = await api.get('{ movies(first: 2) { pageInfo { endCursor } } }');
  await api.get(`mutation { deleteMovie(id: "${made[1].id}") }`);
  expect(await api.pluck(`movies(after: "${pageInfo.endCursor}")`, 'title')).toEqual(['c', 'd']);
});

test('text sorts as people expect', async () => {
  const api = await startApi();
  await api.createMany(
    'Movie',
    ['Z', 'b', 'Amélie', 'a'].map((title) => movie(title)),
  );
  expect(await api.pluck('movies(orderBy: { field: TITLE })', 'title')).toEqual(['a', 'Amélie', 'b', 'Z']);
});

test('a page is 50 rows by default, and counts cover every page', async () => {
  const api = await startApi();
  await api.createMany(
    'Movie',
    times(101, (index) => movie(`m${index}`)),
  );
  const page = await api.get('{ movies { nodes { id } totalCount pageCount } }');
  expect([page.nodes.length, page.totalCount, page.pageCount]).toEqual([50, 101, 3]);
  expect(await api.get('{ movies(first: 0) { nodes { id } pageCount } }')).toEqual({
    nodes: [],
    pageCount: 0,
  });
});

test('bad paging arguments are reported together', async () => {
  const api = await startApi();
  expect(await api.faults('{ movies(first: 501, last: -1, skip: -1, after: "x") { totalCount } }')).toEqual([
    'after INVALID',
    'first TOO_BIG',
    'last INVALID',
    'last TOO_SMALL',
    'skip TOO_SMALL',
  ]);
});

test('a cursor from another list or order, or a forged one, is a field error', async () => {
  const api = await startApi();
  await api.create('Movie', movie('a'));
  const { endCursor } = (await api.get('{ movies { pageInfo { endCursor } } }')).pageInfo;
  const [label, , id] = JSON.parse(Buffer.from(endCursor, 'base64url'));
  const forge = (...values) => Buffer.from(JSON.stringify([label, ...values])).toString('base64url');
  const lists = [
    `foods(after: "${endCursor}")`,
    `movies(after: "${endCursor}", orderBy: { field: TITLE })`,
    ...[forge('soon', id), forge(null, id), forge('2020-01-01T00:00:00Z', 'a\0'), forge([], {})].map(
      (cursor) => `movies(after: "${cursor}")`,
    ),
  ];
  for (const list of lists)
    expect(await api.faults(`{ ${list} { nodes { id } } }`)).toEqual(['after INVALID']);
});
