// The worst that one caller with no key can ask of a gateway whose heap is 256 MB.
import { expect, test } from 'vitest';
import { times } from '../support/client.js';
import { newDatabase } from '../support/gateway.js';
import { serve } from '../support/processes.js';

const aliases = (count, field) => times(count, (n) => `a${n}: ${field}`).join(' ');
const products = (fields, size = 499) =>
  `{ categories(first: 100, where: { name: { startsWith: "Shelf" } }) { nodes { products(first: ${size}) { nodes { ${fields} } } } } }`;
const LONG = 'a'.repeat(900_000);
const word = (n) => times(24, (at) => 'bcdfghjklmnpqrstvwxz'[(n * 7 + at * (1 + (n % 19))) % 20]).join('');
const CONDITIONS = { or: times(5, () => ({ or: times(1000, (eq) => ({ version: { eq } })) })) };
const sharing = (count) =>
  `query ($where: FoodWhere) { ${aliases(count, 'foods(where: $where) { totalCount }')} }`;

const TOO_MUCH = {
  'aliases of measures': [
    200_000,
    `{ categories(first: 50) { nodes { foods(first: 499) { nodes { ${aliases(100, 'measures { label grams }')} } } } } }`,
  ],
  'a long alias': [2 ** 25, `{ foods(first: 500) { nodes { ${LONG}: name } } }`],
  'a long alias above errors': [10_000, `{ ${LONG}: products(first: 500) { nodes { actualCost } } }`],
  'long texts': [2 ** 25, products('description')],
  'aliases of a long text': [2 ** 25, products(aliases(1000, 'description'), 1)],
  'aliases of a short value': [1_000_000, products(aliases(1900, 'stock'))],
  'aliases of a relation': [200_000, products(aliases(900, 'category { id }'))],
  'aliases of a long cursor': [
    2 ** 25,
    `{ products(first: 500, orderBy: { field: DESCRIPTION }) { edges { ${aliases(100, 'cursor')} } } }`,
  ],
  'a hidden field': [10_000, products('actualCost')],
  'unmatched words': [
    20_000,
    `{ ${times(200, (n) => `a${n}: foods(search: "${times(4, (at) => word(n * 4 + at)).join(' ')}") { totalCount }`)} }`,
  ],
  'one filter in 200 lists': [1_000_000, sharing(200), { where: CONDITIONS }],
  'one filter in 20 lists': [20_000, sharing(20), { where: CONDITIONS }],
  'one bad value in many lists': [
    2 ** 25,
    sharing(100),
    { where: { or: times(2, () => ({ or: times(1000, () => ({ version: { eq: 'x' } })) })) } },
  ],
  'one OData filter in many lists': [
    20_000,
    `query ($filter: String) { ${aliases(200, 'foods(filter: $filter) { totalCount }')} }`,
    { filter: times(1000, (n) => `Version eq ${n}`).join(' or ') },
  ],
  introspection: [1_000_000, `{ __schema { types { fields { ${aliases(1900, 'name')} } } } }`],
  'introspection with a long alias': [2 ** 25, `{ __schema { types { fields { ${LONG}: name } } } }`],
  tokens: [200_000, `{ foods(where: [${times(400, () => `[${times(1000, () => 1)}]`)}]) { totalCount } }`],
  'a repeated field': [
    1_000_000,
    `{ ${times(900, () => 'foods(where: { name: { in: ["a", "b", "c", "d", "e"] } }) { totalCount }').join(' ')} }`,
  ],
};

test('every request gets its answer or a refusal that names the limit, and others are served beside it', async () => {
  const admin = await serve({
    args: ['--no-worker'],
    env: {
      DATABASE_URL: await newDatabase('sample'),
      NODE_OPTIONS: '--max-old-space-size=256',
      MARQUEE_CACHE: 'off',
      MARQUEE_STATEMENT_TIMEOUT_SECONDS: '60',
    },
  });
  await admin.sql(`
    WITH shelves AS (INSERT INTO category (name) SELECT 'Shelf ' || n FROM generate_series(1, 100) n RETURNING id, name)
    INSERT INTO product (id, sku, name, price, category_id)
    SELECT 'prod_' || left(md5(name || '-' || n), 26), name || '-' || n, 'Thing ' || n, n, id FROM shelves, generate_series(1, 499) n;
    ALTER TABLE product ALTER search_text DROP EXPRESSION;
    UPDATE product SET description = repeat('ж', 10000);
    ANALYZE`);
  const api = admin.as(null);

  /** Gives the answer, and how many small queries were answered while it was made. */
  async function askBesideOthers(query, variables) {
    let [served, isDone] = [0, false];
    const asking = api.ask(query, variables).finally(() => {
      isDone = true;
    });
    for (; !isDone && served < 5000; served += 1) expect(await admin.count('movies')).toBeGreaterThan(0);
    return { ...(await asking), served };
  }

  for (const [name, [limit, query, variables]] of Object.entries(TOO_MUCH)) {
    const { data, errors } = await askBesideOthers(query, variables);
    expect.soft({ data, errors: errors?.slice(0, 2) }, name).toMatchObject({
      data: undefined,
      errors: [
        {
          message: expect.stringContaining(limit.toLocaleString('en-US')),
          extensions: { code: 'LIMIT_EXCEEDED', limit },
        },
      ],
    });
  }

  const SHORT_ROWS = products('id sku name price currency stock version createdAt category { id name }');
  const rowsIn = ({ categories }) => categories.nodes.flatMap((category) => category.products.nodes).length;
  for (const query of [SHORT_ROWS, products(aliases(20, 'stock')), products(aliases(3, 'category { id }'))]) {
    const { data, errors, served } = await askBesideOthers(query);
    expect([errors, rowsIn(data)]).toEqual([undefined, 49_900]);
    expect(served).toBeGreaterThan(10);
  }

  const together = await Promise.all(times(12, () => api.ask(SHORT_ROWS)));
  const outcomes = together.map(({ data, errors }) => errors?.[0].message ?? rowsIn(data));
  expect(new Set(outcomes)).toEqual(
    new Set([
      49_900,
      'The gateway is at its limit on memory for large answers. Try again shortly, or ask for less.',
    ]),
  );
  expect(rowsIn((await api.ask(SHORT_ROWS)).data)).toBe(49_900);
});
