import pg from 'pg';
import { expect, test, vi } from 'vitest';
import { startApi } from '../support/gateway.js';

const ROWS = 5000;

/** Fifty categories, of which only the first `filled` have products. */
async function shop(filled) {
  const api = await startApi({ cache: false });
  await api.sql(`
    INSERT INTO category (name) SELECT 'Group ' || n FROM generate_series(0, 49) n;
    INSERT INTO product (sku, name, price, stock, category_id)
    SELECT n, 'Kettle ' || md5(n::text), n % 100, n % 90, category.id
    FROM generate_series(1, ${ROWS}) n JOIN category ON category.name = 'Group ' || n % ${filled};
    SELECT gin_clean_pending_list('product_search_idx');
    ANALYZE category, product`);
  return api;
}

function rowsRead(node) {
  const isRead = node['Relation Name'] === 'product' || node['CTE Name'] === 'matched';
  const perLoop = isRead ? node['Actual Rows'] + (node['Rows Removed by Filter'] ?? 0) : 0;
  return (node.Plans ?? []).reduce((sum, child) => sum + rowsRead(child), perLoop * node['Actual Loops']);
}

/** The most products that any one statement of a nested list reads, from the table or from a search's matches. */
async function mostRowsRead(api, list) {
  const spy = vi.spyOn(pg.Client.prototype, 'query');
  await api.get(`{ categories { nodes { ${list} } } }`);
  const statements = spy.mock.calls
    .map(([config]) => config)
    .filter(({ text }) => text?.includes('"product"'));
  spy.mockRestore();
  expect(statements).not.toEqual([]);
  const counts = [];
  for (const { text, values } of statements) {
    const [explained] = await api.sql(`EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON) ${text}`, values);
    counts.push(rowsRead(explained['QUERY PLAN'][0].Plan));
  }
  return Math.max(...counts);
}

test.each([25, 1])('with %i of 50 parents filled, no nested list reads the rows for each', async (filled) => {
  const api = await shop(filled);
  const everything = `totalCount nodes { name } pageInfo { hasNextPage hasPreviousPage }
    facets { uncategorized } stats { price { avg } }`;
  for (const args of [
    'orderBy: { field: NAME }',
    'orderBy: { field: STOCK, direction: DESC }',
    'orderBy: { field: PRICE }, where: { stock: { gt: 88 } }',
    'search: "kettle"',
    'search: "ketlte"',
    'search: "kettle", orderBy: { field: CREATED_AT }',
  ]) {
    // A search is made once, and its matches are then gone through for the count and twice at most for the pages.
    const passes = args.includes('search') ? 4 : 3;
    const read = await mostRowsRead(api, `products(first: 5, skip: 1, ${args}) { ${everything} }`);
    expect(read, args).toBeLessThan((passes + 0.5) * ROWS);
  }
});

test.each([25, 1])('with %i of 50 parents filled, the default order reads only its pages', async (filled) => {
  const api = await shop(filled);
  const { pageInfo } = await api.get('{ products(skip: 2500, first: 1) { pageInfo { endCursor } } }');
  for (const args of ['first: 5', 'last: 5', `first: 5, after: "${pageInfo.endCursor}"`]) {
    const read = await mostRowsRead(api, `products(${args}) { nodes { name } pageInfo { hasPreviousPage } }`);
    // Six rows for each page, found and then fetched. EXPLAIN rounds its averages.
    expect(read, args).toBeLessThanOrEqual(2 * 6 * filled + 50);
  }
});
