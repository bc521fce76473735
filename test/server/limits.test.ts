import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buildClientSchema, getIntrospectionQuery } from 'graphql';
import { expect, test } from 'vitest';
import { times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { marquee, newFolder } from '../support/processes.js';

const WHERE = 'query ($where: MovieWhere) { movies(where: $where) { totalCount } }';
const nest = (depth) => (depth === 0 ? {} : { not: nest(depth - 1) });
const nested = (size) => `{ categories(first: 100) { nodes { foods(first: ${size}) { nodes { id } } } } }`;
const deep = (leaf) =>
  `{ movie(id: "x") { ${'category { movies(first: 1) { nodes { '.repeat(3)} category { ${leaf} } ${'} } }'.repeat(3)} } }`;
const doubling = times(30, (n) => `fragment F${n} on Query { ...F${n + 1} ... { ...F${n + 1} } }`).join(' ');

test.each([
  ['a list in a variable', 1000, WHERE, { where: { title: { in: times(70_000, String) } } }],
  [
    'a list in the query',
    1000,
    `{ movies(where: { version: { in: [${times(70_000, String)}] } }) { totalCount } }`,
  ],
  ['a list in OData', 1000, `{ movies(filter: "version in (${times(1001, String)})") { totalCount } }`],
  ['filter nesting', 16, WHERE, { where: nest(17) }],
  ['OData nesting', 16, `{ movies(filter: "${'('.repeat(50_000)}") { totalCount } }`],
  ['filter relations', 50, WHERE, { where: { and: times(51, () => ({ category: {} })) } }],
  [
    'filter conditions',
    5000,
    WHERE,
    { where: { or: times(6, () => ({ or: times(1000, (eq) => ({ version: { eq } })) })) } },
  ],
  ['query depth', 12, deep('movies { totalCount }')],
  ['document nesting', 100, '{ a '.repeat(50_000)],
  ['variable nesting', 100, WHERE, { where: nest(1000) }],
  ['nested rows', 50_000, nested(500)],
  ['rows by a default', 50_000, `query ($size: Int = 500) ${nested('$size')}`],
  ['rows by aliases', 50_000, `{ ${times(101, (n) => `a${n}: foods(first: 500) { nodes { id } }`)} }`],
  ['rows by aliased nodes', 50_000, `{ foods(first: 500) { ${times(101, (n) => `a${n}: nodes { id }`)} } }`],
  ['counts by aliases', 200, `{ ${times(201, (n) => `a${n}: foods { totalCount }`)} }`],
  ['fragments that double', 2000, `{ ...F0 } ${doubling} fragment F30 on Query { __typename }`],
  ['definitions', 200, times(201, (n) => `query Q${n} { __typename }`).join(' ')],
  [
    'arguments for each parent',
    1_000_000,
    'query ($where: FoodWhere) { categories(first: 500) { nodes { foods(where: $where) { totalCount } } } }',
    { where: { or: times(3, () => ({ code: { in: times(1000, String) } })) } },
  ],
  ['request size', 1024 * 1024, `{ __typename } #${'x'.repeat(1024 * 1024)}`],
])('too much of %s is refused by name', async (_name, limit, query, variables) => {
  const api = await startApi();
  expect(await api.error(query, variables)).toMatchObject({
    code: 'LIMIT_EXCEEDED',
    limit,
    message: expect.stringContaining(limit.toLocaleString('en-US')),
  });
});

test('what is just within each limit is answered', async () => {
  const api = await startApi();
  const fullest = { or: times(5, () => ({ or: times(1000, (eq) => ({ version: { eq } })) })) };
  for (const where of [nest(16), { title: { in: times(1000, String) } }, fullest]) {
    expect(await api.get(WHERE, { where })).toEqual({ totalCount: 0 });
  }
  expect(await api.get(nested(499))).toEqual({ nodes: [] });
  expect(await api.get(deep('id'))).toBeNull();
});

test('introspection loads the schema', async () => {
  const api = await startApi({ publicScopes: [] });
  const query = getIntrospectionQuery({
    specifiedByUrl: true,
    inputValueDeprecation: true,
    schemaDescription: true,
  });
  expect(buildClientSchema((await api.as(null).ask(query)).data).getType('Movie')).toBeDefined();
});

test('a list that only counts is one row, and a batch of operations is refused', async () => {
  const api = await startApi();
  const counting = `{ categories(first: 500) { nodes { ${times(99, (n) => `a${n}: foods { totalCount }`)} } } }`;
  expect(await api.get(counting)).toEqual({ nodes: [] });
  expect((await api.error(counting.replace('a0:', 'more: foods { totalCount } a0:'))).limit).toBe(50_000);
  expect((await api.post([{ query: '{ __typename }' }])).status).toBe(400);
});

test('an operation may not read more rows than it could answer', async () => {
  const api = await startApi();
  await api.sql(`INSERT INTO food (name) SELECT n FROM generate_series(1, 2001) n;
    INSERT INTO measure SELECT id, n, 'cup', 1 FROM food, generate_series(1, 100) n`);
  const pages = times(
    5,
    (n) => `a${n}: foods(first: 500, skip: ${n * 500}) { nodes { measures { grams } } }`,
  );
  expect(await api.error(`{ ${pages} }`)).toMatchObject({ code: 'LIMIT_EXCEEDED', limit: 200_000 });
});

test('a file past its limit is refused, by HTTP and by command', async () => {
  const api = await startApi();
  const body = Buffer.alloc(100 * 2 ** 20 + 1);
  for (const sent of [body, Readable.from([body])]) {
    const response = await api.fetch('/import/movies', { method: 'POST', body: sent, duplex: 'half' });
    expect((await response.json()).errors[0].extensions).toEqual({
      code: 'LIMIT_EXCEEDED',
      limit: 100 * 2 ** 20,
    });
  }
  const file = join(newFolder(), 'movies.csv');
  writeFileSync(file, '');
  truncateSync(file, 2 ** 30 + 1);
  expect(await marquee(['import', 'movies', file])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('1 GB'),
  });
});
