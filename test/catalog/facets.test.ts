import { expect, test } from 'vitest';
import { product } from '../support/client.js';
import { startApi } from '../support/gateway.js';

async function startShop() {
  const api = await startApi();
  const [tea, mugs] = await api.createMany('Category', [{ name: 'Tea' }, { name: 'Mugs' }]);
  await api.createMany('Product', [
    product('a', { name: 'Green mug', price: '0.10', stock: 1, categoryId: mugs.id, actualCost: '5' }),
    product('b', { name: 'Green tea', price: '0.20', stock: 2, categoryId: tea.id }),
    product('c', { name: 'Green chai', price: '0.40', stock: 6, categoryId: tea.id }),
    product('d', { name: 'Green card', price: '0.30', stock: 3 }),
    product('e', { name: 'Green gone', price: '9.00', categoryId: tea.id }),
    product('f', { name: 'Black tea', price: '9.00', stock: 9, categoryId: tea.id }),
  ]);
  return api;
}

test('facets and stats cover all that the filter and the search pick, not just the page', async () => {
  const api = await startShop();
  expect(
    await api.get(`{ products(search: "green", where: { stock: { gt: 0 } }, first: 1) {
      facets { categories { category { name } count } uncategorized }
      stats { price { min max avg sum } stock { avg sum } }
    } }`),
  ).toEqual({
    facets: {
      categories: [
        { category: { name: 'Tea' }, count: 2 },
        { category: { name: 'Mugs' }, count: 1 },
      ],
      uncategorized: 1,
    },
    stats: { price: { min: '0.10', max: '0.40', avg: '0.25', sum: '1.00' }, stock: { avg: 3, sum: 12 } },
  });
});

test('a nested list has its own stats, and no rows give nulls', async () => {
  const api = await startShop();
  const { nodes } = await api.get(
    '{ categories { nodes { products { stats { actualCost { sum } stock { max } } } } } }',
  );
  expect(nodes.map(({ products }) => products.stats)).toEqual([
    { actualCost: { sum: null }, stock: { max: 9 } },
    { actualCost: { sum: '5.00' }, stock: { max: 1 } },
  ]);
  expect((await api.as(null).error('{ products { stats { actualCost { max } } } }')).scope).toBe(
    'catalog:cost',
  );
});
