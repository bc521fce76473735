// The part of `scale` that asks for a list under each of 50 categories, half of which are empty.
import assert from 'node:assert/strict';
import { percentile, secondsFor } from './rig.js';

const ROWS = 200_000;
const RUNS = 7;
const PAGE = 'nodes { sku name price } pageInfo { hasNextPage }';
const SUMMARIES = 'totalCount facets { uncategorized } stats { price { avg } }';
const LISTS = {
  'default order': `products(first: 5) { ${PAGE} }`,
  'by name': `products(first: 5, orderBy: { field: NAME }) { ${PAGE} }`,
  'by stock, which has no index': `products(first: 5, orderBy: { field: STOCK }) { ${PAGE} }`,
  'by name, with count, facets and stats': `products(first: 5, orderBy: { field: NAME }) { ${PAGE} ${SUMMARIES} }`,
  'a word that all have': `products(first: 5, search: "kettle") { ${PAGE} }`,
  'the same, with count, facets and stats': `products(first: 5, search: "kettle") { ${PAGE} ${SUMMARIES} }`,
  'a typo of that word': `products(first: 5, search: "ketlte") { ${PAGE} }`,
};

export async function nestedLists(rig) {
  const api = await rig.serve({
    DATABASE_URL: await rig.newDatabase(),
    MARQUEE_CACHE: 'off',
    MARQUEE_RATE_LIMIT: 'off',
  });
  await api.sql(`
    INSERT INTO category (name) SELECT 'Group ' || n FROM generate_series(0, 49) n;
    INSERT INTO product (sku, name, price, stock, category_id)
    SELECT 'SKU-' || n, left(md5(n::text), 8) || ' kettle', n % 50000 / 100.0, n % 97, category.id
    FROM generate_series(1, ${ROWS}) n JOIN category ON category.name = 'Group ' || n % 25`);
  await api.sql('VACUUM ANALYZE');

  const results = [];
  for (const [name, list] of Object.entries(LISTS)) {
    const ask = async () => {
      const { nodes } = await api.get(`{ categories { nodes { ${list} } } }`);
      assert.equal(nodes.flatMap(({ products }) => products.nodes).length, 25 * 5);
    };
    const times = [];
    for (let run = 0; run < RUNS; run += 1) times.push(Math.round(1000 * (await secondsFor(ask))));
    results.push({ name, medianMs: percentile(times, 0.5), slowestMs: Math.max(...times) });
  }
  console.table(results);
  return results;
}
