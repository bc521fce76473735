import { expect, test } from 'vitest';
import { startBookshop } from '../support/bookshop.js';
import { change, creation, times } from '../support/client.js';
import { rowsPerStatement } from '../support/gateway.js';
import { metric } from '../support/streams.js';

const [ANN, BO, CY] = ['Ann Star', 'Bo', 'Cy Star'];
const [MAPS, MOON, STAR, ANONYMOUS] = ['Star maps', 'Moon', 'A star', 'Anonymous'];

test('a relation is read from both ends, whether to one, to many or to the same kind', async () => {
  const { api } = await startBookshop();
  const under = async (list, nested, field) =>
    (await api.get(`{ ${list} { nodes { list: ${nested} { nodes { ${field} } } } } }`)).nodes.map(
      ({ list }) => list.nodes.map((row) => row[field]),
    );
  expect(await under('books', 'authors', 'name')).toEqual([[ANN, BO], [ANN], [ANN, BO], []]);
  expect(await under('authors', 'written', 'title')).toEqual([[MAPS, MOON, STAR], [MAPS, STAR], []]);
  expect(await under('authors', 'books', 'title')).toEqual([[], [], [MAPS]]);
  expect(await under('authors', 'pupils', 'name')).toEqual([[BO, CY], [], []]);
  expect(await under('authors', 'admires', 'name')).toEqual([[], [ANN], [ANN]]);
  expect(await under('authors', 'admirers', 'name')).toEqual([[BO, CY], [], []]);
  const { nodes } = await api.get('{ authors { nodes { mentor { name } } } }');
  expect(nodes.map(({ mentor }) => mentor?.name)).toEqual([undefined, ANN, ANN]);
});

test('a relation is filtered from both ends, by where and by OData alike', async () => {
  const { api } = await startBookshop();
  for (const [list, where, filter, expected] of [
    ['books', 'authors: { some: { name: { eq: "Bo" } } }', "Authors/any(a: a/Name eq 'Bo')", [MAPS, STAR]],
    [
      'books',
      'authors: { every: { born: { lt: 1960 } } }',
      'Authors/all(a: a/Born lt 1960)',
      [MOON, ANONYMOUS],
    ],
    ['books', 'authors: { none: {} }', 'not Authors/any()', [ANONYMOUS]],
    ['books', 'editor: { mentor: { born: { eq: 1950 } } }', 'Editor/Mentor/Born eq 1950', [MAPS]],
    ['books', 'orders: { some: { state: { eq: PAID } } }', "Orders/any(o: o/State eq 'PAID')", [MAPS, MOON]],
    ['authors', 'written: { some: { pages: { lt: 50 } } }', 'Written/any(b: b/Pages lt 50)', [ANN]],
    ['authors', 'books: { some: {} }', 'Books/any()', [CY]],
    ['authors', 'not: { mentor: {} }', 'Mentor eq null', [ANN]],
    ['authors', 'pupils: { some: { written: { none: {} } } }', 'Pupils/any(p: not p/Written/any())', [ANN]],
    [
      'authors',
      'admires: { some: { admirers: { some: {} } } }',
      'Admires/any(a: a/Admirers/any())',
      [BO, CY],
    ],
  ]) {
    for (const args of [`where: { ${where} }`, `filter: "${filter}"`])
      expect(await api.pluck(`${list}(${args})`, list === 'books' ? 'title' : 'name'), args).toEqual(
        expected,
      );
  }
});

test('a nested list answers as the filtered list does, for one parent or many, in a fixed number of statements', async () => {
  const { api } = await startBookshop({ cache: false });
  const made = await api.createMany(
    'Author',
    times(6, (n) => ({ name: `${n % 2 ? 'Star' : 'Sun'} ${n % 4}`, born: n % 3 || null })),
  );
  await api.createMany(
    'Book',
    times(12, (n) => ({
      title: `${n % 3 ? 'Star' : 'Sun'} ${n % 5}`,
      pages: n % 4 || null,
      authors: made.filter((_, index) => (n * 7 + 3) & (1 << index)).map(({ id }) => id),
    })),
  );

  for (const [one, parents, relation, children, back, number] of [
    ['book', 'books', 'authors', 'authors', 'written', 'born'],
    ['author', 'authors', 'written', 'books', 'authors', 'pages'],
  ]) {
    const page = `totalCount nodes { id } pageInfo { hasNextPage hasPreviousPage endCursor }
      facets { uncategorized values(field: "${number}", top: 2) { value count } } stats { ${number} { min sum } }`;
    const order = `orderBy: { field: ${number.toUpperCase()}, direction: DESC }`;
    const { pageInfo } = await api.get(`{ ${children}(${order}, first: 4) { pageInfo { endCursor } } }`);
    for (const args of [
      'first: 2',
      'last: 2, skip: 1',
      `first: 2, ${order}, after: "${pageInfo.endCursor}"`,
      `first: 2, search: "star", filter: "${number} ne 2"`,
    ]) {
      const nested = `list: ${relation}(${args}) { ${page} }`;
      const all = (first) => api.get(`{ ${parents}(first: ${first}) { nodes { id ${nested} } } }`);
      const { nodes } = await all(50);
      const filtered = ({ id }, n) =>
        `r${n}: ${children}(${args}, where: { ${back}: { some: { id: { eq: "${id}" } } } }) { ${page} }`;
      const { data } = await api.ask(`{ ${nodes.map(filtered).join(' ')} }`);
      expect(
        nodes.map(({ list }) => list),
        args,
      ).toEqual(Object.values(data));
      expect(nodes.some(({ list }) => list.nodes.length > 0)).toBe(true);
      const last = nodes.at(-1);
      expect((await api.get(`{ ${one}(id: "${last.id}") { ${nested} } }`)).list).toEqual(last.list);
      expect((await rowsPerStatement(() => all(50))).length).toBeLessThanOrEqual(8);
    }
  }
  const deep =
    '{ books { nodes { editor { name } authors(first: 9) { nodes { written(first: 9) { nodes { id } } } } } } }';
  expect(await rowsPerStatement(() => api.get(deep))).toHaveLength(4);
});

test('a relation needs its own scope and that of the kind it leads to, from either end', async () => {
  const { api, ann, books, orders } = await startBookshop({ publicScopes: [] });
  const reader = await api.withScopes('catalog:read');
  const clerk = await api.withScopes('orders:read');
  const writer = await api.withScopes('catalog:read', 'orders:write');
  for (const [client, query, scope] of [
    [reader, `{ book(id: "${books[2]}") { reviewers { totalCount } } }`, 'reviews'],
    [reader, `{ author(id: "${ann}") { reviewed { totalCount } } }`, 'reviews'],
    [reader, '{ books(where: { reviewers: { none: {} } }) { totalCount } }', 'reviews'],
    [reader, '{ authors(filter: "Reviewed/any()") { totalCount } }', 'reviews'],
    [reader, `{ book(id: "${books[0]}") { orders { totalCount } } }`, 'orders:read'],
    [reader, '{ books(filter: "Orders/any()") { totalCount } }', 'orders:read'],
    [clerk, `{ order(id: "${orders[0]}") { books { totalCount } } }`, 'catalog:read'],
    [clerk, '{ orders(where: { books: { some: {} } }) { totalCount } }', 'catalog:read'],
    [
      writer,
      `mutation { updateOrder(id: "${orders[0]}", input: {}) { books { totalCount } } }`,
      'orders:read',
    ],
  ])
    expect(await client.error(query), query).toMatchObject({ code: 'FORBIDDEN', scope });

  const query = `{ book(id: "${books[2]}") { title reviewers { totalCount } } }`;
  expect((await reader.ask(query)).data.book).toEqual({ title: STAR, reviewers: null });
  expect((await (await api.withScopes('catalog:read', 'reviews')).get(query)).reviewers.totalCount).toBe(1);
});

test('an id that leads nowhere is a field error at its index, and a record in use cannot be deleted', async () => {
  const { api, ann, bo, cy, books } = await startBookshop();
  const gone = `${ann.slice(0, -26)}${'0'.repeat(26)}`;
  const input = { title: 'New', editorId: gone, authors: [ann, gone, bo, books[0]] };
  const faults = ['authors.1 NOT_FOUND', 'authors.3 NOT_FOUND', 'editorId NOT_FOUND'];
  expect(await api.faults(creation('Book'), { input })).toEqual(faults);
  expect(await api.faults(change('Book'), { id: books[0], input })).toEqual(faults);
  expect(
    (await api.error(creation('Book'), { input: { title: 'New', authors: [gone] } })).fieldErrors,
  ).toMatchObject([
    { path: ['input', 'authors', 0], message: `The entry "${gone}" is not the id of any author.` },
  ]);

  const remove = (id) => `mutation { deleteAuthor(id: "${id}") }`;
  for (const id of [ann, bo, cy]) expect((await api.error(remove(id))).code).toBe('CONFLICT');
  await api.update('Book', books[0], { authors: [ann, ann] });
  await api.update('Book', books[2], { authors: null });
  expect(await api.get(remove(bo))).toBe(bo);
  expect(await api.get(`{ book(id: "${books[0]}") { authors { totalCount } } }`)).toEqual({
    authors: { totalCount: 1 },
  });
});

test('a cached answer is dropped when either end of its relation changes', async () => {
  const { api, ann, cy, books } = await startBookshop();
  const answers = async () => [
    (await api.get(`{ book(id: "${books[1]}") { authors { nodes { name } } } }`)).authors.nodes.map(
      ({ name }) => name,
    ),
    (await api.get(`{ author(id: "${cy}") { written { totalCount } } }`)).written.totalCount,
    await api.count('books(where: { authors: { some: { name: { eq: "Di" } } } })'),
    await api.count('authors(where: { written: { some: {} } })'),
  ];
  async function expectAnswers(expected) {
    expect(await answers()).toEqual(expected);
    const hits = await metric(api, 'cache_hits_total');
    await expect
      .poll(() => answers().then(() => metric(api, 'cache_hits_total')))
      .toBeGreaterThanOrEqual(hits + 4);
  }
  await expectAnswers([[ANN], 0, 0, 2]);
  await api.update('Author', ann, { name: 'Di' });
  await expectAnswers([['Di'], 0, 3, 2]);
  await api.update('Book', books[1], { authors: [cy] });
  await expectAnswers([[CY], 1, 2, 3]);
});
