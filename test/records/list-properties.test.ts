import fc from 'fast-check';
import { expect, test } from 'vitest';
import { startApi } from '../support/gateway.js';
import { asOData, expectedList, FIELDS, movieInputs, orders, wheres } from './list-model.js';

const seed = 20261220;
const ids = (rows) => rows.map((row) => row.id);

const LIST = `movies(where: $where, filter: $filter, orderBy: $orderBy, first: $first, after: $after, last: $last, before: $before, skip: $skip) {
  edges { cursor node { id } } totalCount pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
}`;
const query = (body) => `query ($where: MovieWhere, $filter: String, $orderBy: [MovieOrder!],
  $first: Int, $after: String, $last: Int, $before: String, $skip: Int) { ${body} }`;
const idsOn = (page) => page.edges.map((edge) => edge.node.id);

async function filledApi() {
  const api = await startApi();
  const inputs = movieInputs(ids(await api.createMany('Category', [{ name: 'x' }, { name: 'y' }])));
  const rows = await api.createMany('Movie', fc.sample(inputs, { seed, numRuns: 30 }), FIELDS);
  return { api, inputs, rows };
}

test('where and filter pick the rows that the model does, at the top and nested', async () => {
  const { api, rows } = await filledApi();
  const property = fc.asyncProperty(wheres, orders, async (where, orderBy) => {
    const expected = expectedList(rows, where, orderBy);
    const page = await api.get(query(LIST), { where, orderBy });
    expect([idsOn(page), page.totalCount]).toEqual([ids(expected), expected.length]);
    expect(idsOn(await api.get(query(LIST), { filter: asOData(where), orderBy }))).toEqual(ids(expected));

    const { nodes } = await api.get(query(`categories { nodes { name ${LIST} } }`), {
      where,
      orderBy,
      last: 3,
    });
    for (const { name, movies } of nodes) {
      const own = ids(expected.filter((row) => row.category?.name === name));
      expect([idsOn(movies), movies.totalCount]).toEqual([own.slice(-3), own.length]);
    }
  });
  await fc.assert(property, { seed, numRuns: 150 });
});

test('any window of cursors, size and skip gives the rows and flags that the model does', async () => {
  const { api, rows } = await filledApi();
  const place = fc.option(fc.nat(rows.length - 1));
  const property = fc.asyncProperty(
    orders,
    place,
    place,
    fc.nat(6),
    fc.nat(3),
    fc.boolean(),
    async (orderBy, after, before, size, skip, forward) => {
      const all = ids(expectedList(rows, {}, orderBy));
      const { edges } = await api.get(query(LIST), { orderBy });
      const between = all.slice(after === null ? 0 : after + 1, before ?? undefined);
      const taken = (forward ? between : between.toReversed()).slice(skip, skip + size);
      const ahead = between.length > skip + size;
      const behind = (forward ? after : before) !== null || (skip > 0 && between.length > 0);

      const cursors = { after: edges[after]?.cursor, before: edges[before]?.cursor };
      const page = await api.get(query(LIST), {
        orderBy,
        skip,
        [forward ? 'first' : 'last']: size,
        ...cursors,
      });
      expect(idsOn(page)).toEqual(forward ? taken : taken.reverse());
      expect(page.pageInfo).toMatchObject({
        hasNextPage: forward ? ahead : behind,
        hasPreviousPage: forward ? behind : ahead,
      });
    },
  );
  await fc.assert(property, { seed, numRuns: 200 });
});

test('the lists of many parents hold what each holds when it is asked for alone', async () => {
  const api = await startApi();
  const parents = ids(
    await api.createMany(
      'Category',
      ['x', 'y', 'rare', 'empty'].map((name) => ({ name })),
    ),
  );
  // Enough rows that the head of an order leaves some out, and a parent with too few to be in it.
  const sample = (categoryIds, numRuns) => fc.sample(movieInputs(categoryIds), { seed, numRuns });
  await api.createMany('Movie', [...sample(parents.slice(0, 2), 450), ...sample([parents[2]], 8)]);
  const list = (args) => `movies(where: $where, orderBy: $orderBy, search: $search, ${args})`;
  const declared = 'query ($where: MovieWhere, $orderBy: [MovieOrder!], $search: String';
  const cursorAt = (edges, place) => (place === null ? null : edges[place % edges.length]?.cursor);
  const place = fc.option(fc.nat(), { freq: 2 });
  const newestFirst = fc.constant([{ field: 'CREATED_AT', direction: 'DESC' }]);
  const property = fc.asyncProperty(
    fc.record({
      where: fc.option(wheres, { freq: 2 }),
      orderBy: fc.oneof(orders, orders, newestFirst, fc.constant([])),
      search: fc.constantFrom(null, null, 'a', 'one', 'someone', 'somoene', 'amelei'),
    }),
    fc.record({ after: place, before: place, size: fc.nat(3), skip: fc.nat(2), forward: fc.boolean() }),
    fc.constantFrom('', 'totalCount'),
    async (picked, { after, before, size, skip, forward }, count) => {
      const { edges } = await api.get(`${declared}) { ${list('first: 500')} { edges { cursor } } }`, picked);
      const page = `${list(`${forward ? 'first' : 'last'}: ${size}, skip: ${skip}, after: $after, before: $before`)} {
        ${count} edges { cursor node { id title } } pageInfo { hasNextPage hasPreviousPage }
        stats { rating { min max avg sum } } facets { uncategorized categories { count category { id } } }
      }`;
      const variables = { ...picked, after: cursorAt(edges, after), before: cursorAt(edges, before) };
      const ask = (body) => api.get(`${declared}, $after: String, $before: String) { ${body} }`, variables);
      const alone = await Promise.all(parents.map((id) => ask(`category(id: "${id}") { ${page} }`)));
      expect((await ask(`categories(first: 4) { nodes { ${page} } }`)).nodes).toEqual(alone);
    },
  );
  await fc.assert(property, { seed, numRuns: 50 });
});

test('a walk sees each unchanged row once, in order, while others come, change and go', async () => {
  const { api, inputs, rows } = await filledApi();
  const writes = fc.array(fc.record({ victim: fc.nat(), edit: fc.boolean(), input: inputs }), {
    maxLength: 5,
  });
  const property = fc.asyncProperty(
    wheres,
    orders,
    fc.boolean(),
    writes,
    async (where, orderBy, forward, pending) => {
      const expected = ids(expectedList(rows, where, orderBy));
      const touched = new Set();
      const write = async ({ victim, edit, input }) => {
        const [{ id }] = rows.splice(victim % rows.length, 1);
        if (!edit) await api.get(`mutation { deleteMovie(id: "${id}") }`);
        rows.push(await (edit ? api.update('Movie', id, input, FIELDS) : api.create('Movie', input, FIELDS)));
        touched.add(id).add(rows.at(-1).id);
      };

      let seen = [];
      for (let cursor, more = true, step = 0; more; step += 1) {
        const paging = forward ? { first: 4, after: cursor } : { last: 4, before: cursor };
        const [page] = await Promise.all([
          api.get(query(LIST), { where, orderBy, ...paging }),
          pending[step] && write(pending[step]),
        ]);
        seen = forward ? [...seen, ...idsOn(page)] : [...idsOn(page), ...seen];
        const { hasNextPage, hasPreviousPage, startCursor, endCursor } = page.pageInfo;
        [more, cursor] = forward ? [hasNextPage, endCursor] : [hasPreviousPage, startCursor];
      }
      const unchanged = (id) => !touched.has(id);
      expect(seen.filter(unchanged)).toEqual(expected.filter(unchanged));
    },
  );
  await fc.assert(property, { seed, numRuns: 60 });
});
