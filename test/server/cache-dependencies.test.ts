import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ReadSet } from '../../src/graphql/read-set.js';
import { bookshop, startBookshop } from '../support/bookshop.js';
import { product, times } from '../support/client.js';
import { rowsPerStatement, startApi } from '../support/gateway.js';
import { metric } from '../support/streams.js';
import { lastTransaction, UNDO } from '../support/undo.js';

/** Those of the queries that have to be worked out again after a write. */
async function droppedBy(api, queries, write) {
  for (const query of Object.values(queries)) await api.get(query);
  await write();
  const dropped = [];
  for (const [name, query] of Object.entries(queries))
    if ((await rowsPerStatement(() => api.get(query))).length > 0) dropped.push(name);
  return dropped;
}

test('a change drops only the answers that it can affect', async () => {
  const api = await startApi();
  const [kettle, toaster] = await api.createMany('Product', [
    product('a', { name: 'Kettle' }),
    product('b', { name: 'Toaster' }),
  ]);
  const [egg, rye] = await api.createMany('Food', [{ name: 'Egg' }, { name: 'Rye' }]);
  const queries = {
    search: '{ products(search: "kettle") { nodes { name } } }',
    kettle: `{ product(id: "${kettle.id}") { name stock } }`,
    firstPage: '{ products(first: 1, orderBy: { field: SKU }) { nodes { stock } } }',
    soldOut: '{ products(where: { stock: { eq: 0 } }) { totalCount } }',
    byPrice: '{ products(orderBy: { field: PRICE }) { nodes { sku } } }',
    stats: '{ products { stats { price { max } } } }',
    egg: `{ food(id: "${egg.id}") { measures { label } } }`,
  };
  const dropped = (type, { id }, input) => droppedBy(api, queries, () => api.update(type, id, input));
  expect(await dropped('Product', toaster, { stock: 5 })).toEqual(['soldOut']);
  expect(await dropped('Product', kettle, { stock: 5 })).toEqual(['kettle', 'firstPage', 'soldOut']);
  expect(await dropped('Product', toaster, { price: '2' })).toEqual(['byPrice', 'stats']);
  expect(await dropped('Product', toaster, { name: 'Grill' })).toEqual(['search']);
  expect(await dropped('Food', rye, { measures: [{ label: 'cup', grams: 1 }] })).toEqual([]);
  expect(await dropped('Food', egg, { measures: [{ label: 'cup', grams: 1 }] })).toEqual(['egg']);
  expect(await droppedBy(api, queries, () => api.create('Product', product('c')))).toEqual([
    'search',
    'firstPage',
    'soldOut',
    'byPrice',
    'stats',
  ]);
});

test('a change is not hidden by so many later ones that the cache forgets its row', async () => {
  const api = await startApi({ cacheMegabytes: 1 });
  const [first, ...others] = await api.createMany(
    'Product',
    times(500, (index) => product(`p${index}`)),
  );
  const stock = async () => (await api.get(`{ product(id: "${first.id}") { stock } }`)).stock;
  expect(await stock()).toBe(0);
  await api.update('Product', first.id, { stock: 7 });
  await api.sql('UPDATE product SET price = 3 WHERE id = ANY($1)', [others.map(({ id }) => id)]);
  await api.update('Product', others[0].id, { price: '4' });
  expect(await stock()).toBe(7);
  expect(await metric(api, 'cache_bytes')).toSatisfy((bytes) => bytes > 2 ** 15 && bytes < 2 ** 17);
});

const config = {
  kinds: {
    ...bookshop.kinds,
    Author: { ...bookshop.kinds.Author, rows: { read: () => ({ born: { ne: 2 } }) } },
    Book: { ...bookshop.kinds.Book, rows: { read: () => ({ not: { editor: { name: { eq: 'Star 3' } } } }) } },
  },
};

/** Writes at random, and compares a cached gateway with a plain one after each write. Gives the first query on which they differ. */
async function findStale(seed, numRuns) {
  const { api, ann, bo, cy, books } = await startBookshop({ config });
  const plain = await startApi({ config, databaseUrl: api.databaseUrl, cache: false });
  const authors = [ann, bo, cy];
  const customer = await api.create('Customer', { company: 'c', phone: '+14155550123' });
  const edit = (type, id, input) =>
    api.ask(`mutation ($input: Update${type}Input!) { update${type}(id: "${id}", input: $input) { id } }`, {
      input,
    });
  // The mutation that follows makes the gateway catch up, as it otherwise would within 80 ms.
  const bySql = (...statement) => api.sql(...statement).then(() => api.get('mutation { __typename }'));
  const writes = [
    (n, row) => edit('Book', books[row], { pages: n }),
    (n, row) => edit('Book', books[row], { title: n % 2 ? `Star ${n}` : `Moon ${n}` }),
    (n, row) => edit('Book', books[row], { topics: [`t${n}`], price: String(n) }),
    (n, row) => edit('Book', books[row], { editorId: authors[n] ?? null }),
    (n, row) => edit('Book', books[row], { authors: authors.slice(n) }),
    (n, row) => edit('Author', authors[row % 3], { born: n }),
    (n, row) => edit('Author', authors[row % 3], { name: `Star ${n}` }),
    (n, row) => edit('Author', authors[row % 3], { mentorId: authors[n] ?? null }),
    (n) => api.create('Book', { title: 'Star', pages: n, editorId: authors[n] }),
    (_n, row) =>
      api.ask(`mutation { deleteBook(id: "${books[row]}") }`).then(() => (row ? undo() : undefined)),
    (n) => api.get(`mutation { opt${n % 2 ? 'In' : 'Out'}(phone: "+14155550123") }`),
    (n, row) => bySql('UPDATE book SET pages = $1 WHERE id = $2', [n, books[row]]),
    (n) => bySql('UPDATE author SET born = born % 3 + $1', [n % 2]),
    undo,
  ];
  async function undo() {
    await api.ask(UNDO, { id: await lastTransaction(api) });
  }
  const queries = [
    ...books.map((id) => `{ book(id: "${id}") { pages editorId editor { name } } }`),
    ...books.map((id) => `{ node(id: "${id}") { version ... on Book { authors { nodes { name } } } } }`),
    `{ book(id: "${books[1]}") { authors { totalCount } } }`,
    `{ customer(id: "${customer.id}") { optedOut } }`,
    `{ previewBroadcast(input: { template: "{{item.pages}}", aboutId: "${books[1]}", audience: {} }) { samples { body } } }`,
    '{ books(first: 2, orderBy: { field: PAGES }) { nodes { title } } }',
    '{ books(search: "star") { totalCount } }',
    '{ books(where: { pages: { lt: 2 } }) { totalCount } }',
    '{ books(filter: "Topics/any(t: t eq \'t1\')") { totalCount } }',
    '{ books(where: { authors: { some: { born: { eq: 1 } } } }) { totalCount } }',
    '{ books(where: { editorId: { isNull: true } }) { totalCount } }',
    '{ books { stats { price { sum } } } }',
    '{ books { facets { values(field: "topics") { value count } } } }',
    '{ search(text: "moon") { nodes { displayName } } }',
    '{ authors { nodes { pupils { totalCount } } } }',
    '{ authors { nodes { written(orderBy: { field: TITLE }) { nodes { id } } } } }',
    '{ authors(where: { mentor: { name: { eq: "Star 1" } } }) { totalCount } }',
  ];
  const readers = [
    [api, plain],
    [api.as(null), plain.as(null)],
  ];
  expect(await Promise.all(queries.map((query) => plain.get(query)))).not.toContain(null);
  const steps = fc.tuple(fc.constantFrom(...writes), fc.nat(3), fc.nat(3), fc.boolean());
  const said = ({ data, errors }) => JSON.stringify([data, errors?.map(({ message }) => message)]);
  for (const [write, n, row, isRacing] of fc.sample(steps, { seed, numRuns })) {
    await Promise.all([write(n, row), ...(isRacing ? queries.map((query) => api.as(null).ask(query)) : [])]);
    for (const pair of readers) {
      const answers = await Promise.all(
        queries.map((query) => Promise.all(pair.map((client) => client.ask(query)))),
      );
      const index = answers.findIndex(([kept, fresh]) => said(kept) !== said(fresh));
      if (index >= 0) return { stale: queries[index] };
    }
  }
  return { hits: await metric(api, 'cache_hits_total') };
}

test('with own kinds, relations, row rules, undo and plain SQL, a cached answer is always the plain one', async () => {
  const steps = Number(process.env.TEST_QUERIES ?? 70);
  expect(await findStale(Number(process.env.TEST_SEED ?? 3), steps)).toEqual({
    hits: expect.toSatisfy((hits) => hits > steps * 10),
  });
}, 600_000);

test.each(['row', 'field', 'columns', 'wholeTable'])(
  'that comparison fails if what `%s` notes is forgotten',
  async (method) => {
    const spy = vi.spyOn(ReadSet.prototype, method).mockImplementation(() => {});
    onTestFinished(() => spy.mockRestore());
    expect(await findStale(3, 70)).toEqual({ stale: expect.any(String) });
  },
  300_000,
);
