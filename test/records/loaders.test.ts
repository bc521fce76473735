import { expect, test } from 'vitest';
import { movie } from '../support/client.js';
import { rowsPerStatement, startApi } from '../support/gateway.js';

test('the number of statements does not grow with the number of rows', async () => {
  const api = await startApi({ template: 'sample' });
  const statements = async (query) => (await rowsPerStatement(() => api.get(query))).length;
  for (const size of [10, 500]) {
    expect(
      await statements(`{ foods(first: ${size}) { nodes { category { name } measures { calories } } } }`),
    ).toBe(3);
    expect(
      await statements(
        `{ categories(first: ${size}) { nodes { foods(first: 3) { totalCount nodes { measures { label } } } } } }`,
      ),
    ).toBe(3);
  }
});

test('a count is computed only when asked for, and a page only when asked for', async () => {
  const api = await startApi({ template: 'sample' });
  expect(
    await rowsPerStatement(() =>
      api.get('{ foods(first: 2) { nodes { id } pageInfo { hasPreviousPage } } }'),
    ),
  ).toEqual([3]);
  expect(await rowsPerStatement(() => api.get('{ foods { totalCount pageCount } }'))).toEqual([1]);
});

test('a nested page loads only its own rows', async () => {
  const api = await startApi();
  await api.createMany('Category', [{ name: 'a' }, { name: 'b' }]);
  await api.sql(`INSERT INTO movie (id, title, director, category_id)
    SELECT 'mov_' || name || lpad(n::text, 25, '0'), 'x', 'y', id FROM category, generate_series(1, 20000) n`);
  expect(
    await rowsPerStatement(() => api.get('{ categories { nodes { movies(first: 3) { nodes { id } } } } }')),
  ).toEqual([2, 8]);
});

test('each mutation in a request reads what the ones before it wrote', async () => {
  const api = await startApi();
  const category = await api.create('Category', { name: 'Start' });
  const { id } = await api.create('Movie', movie('a', { categoryId: category.id }));
  const rename = (name) => `
    rename${name}: updateCategory(id: "${category.id}", input: { name: "${name}" }) { id }
    read${name}: updateMovie(id: "${id}", input: {}) { category { name } }`;
  const { data } = await api.ask(`mutation { ${rename('A')} ${rename('B')} }`);
  expect([data.readA.category.name, data.readB.category.name]).toEqual(['A', 'B']);
});

test('a short list that looks ahead gives what a nested one gives, which does not', async () => {
  const api = await startApi({ template: 'sample', cache: false });
  const fields = 'id category { name } ... on Food { amounts: measures { label calories } }';
  const page = `nodes { ${fields} } edges { node { measures { grams } } }`;
  const { data } = await api.ask(`{
    short: foods(where: { category: { name: { eq: "Snacks" } } }, first: 100) { ${page} }
    categories(where: { name: { eq: "Snacks" } }) { nodes { foods(first: 100) { ${page} } } }
  }`);
  expect(data.short.nodes).toHaveLength(100);
  expect(data.short).toEqual(data.categories.nodes[0].foods);
});
