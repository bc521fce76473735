import { expect, test } from 'vitest';
import { creation, movie, product, times } from '../support/client.js';
import { setSessionDefault } from '../support/databases.js';
import { newDatabase, startApi } from '../support/gateway.js';

const ADJUST =
  'mutation ($changes: [StockChange!]!, $key: String) { adjustStock(changes: $changes, idempotencyKey: $key) { sku stock } }';
const take = (...skus) => skus.map((sku) => ({ sku, by: -1 }));

async function startShop(stock, options) {
  const api = await startApi(options);
  const made = await api.createMany(
    'Product',
    ['a', 'b'].map((sku) => product(sku, { stock })),
  );
  return { ...api, made, stocks: () => api.pluck('products', 'stock') };
}

test('changes of stock add up, and all are made or none', async () => {
  const api = await startShop(5);
  const [{ id }] = api.made;
  expect(
    await api.get(ADJUST, {
      changes: [
        { sku: 'b', by: 2 },
        { id, by: -7 },
        { sku: 'a', by: 3 },
      ],
    }),
  ).toEqual([
    { sku: 'b', stock: 7 },
    { sku: 'a', stock: 1 },
    { sku: 'a', stock: 1 },
  ]);
  const changes = [
    ...take('a', 'a', 'none', '\0'),
    { by: 1 },
    { id, sku: 'a', by: 0 },
    { sku: 'b', by: 2 ** 31 - 1 },
  ];
  expect(await api.faults(ADJUST, { changes })).toEqual([
    '1.by TOO_SMALL',
    '2.sku NOT_FOUND',
    '3.sku NOT_FOUND',
    '4.id REQUIRED',
    '5.sku INVALID',
    '6.by TOO_BIG',
  ]);
  expect((await api.as(null).error(ADJUST, { changes: take('a') })).code).toBe('UNAUTHENTICATED');
  expect(await api.stocks()).toEqual([1, 7]);
});

test('baskets in opposite order on two gateways never oversell, and never deadlock', async () => {
  const databaseUrl = await newDatabase();
  // A deadlock that is found is retried, and would go unseen.
  await setSessionDefault(databaseUrl, "deadlock_timeout = '1h'");
  const [api, other] = [await startShop(25, { databaseUrl }), await startApi({ databaseUrl })];
  const answers = await Promise.all(
    times(60, (n) => (n % 3 ? api : other).ask(ADJUST, { changes: n % 2 ? take('a', 'b') : take('b', 'a') })),
  );
  const outcomes = answers.map(
    ({ errors }) => errors?.[0].extensions.fieldErrors?.[0].code ?? errors?.[0].message ?? 'sold',
  );
  expect(outcomes.sort()).toEqual([...times(35, () => 'TOO_SMALL'), ...times(25, () => 'sold')]);
  expect(await other.pluck('products', 'stock')).toEqual([0, 0]);
});

test('a change with a key takes effect once, however often and at once it is sent', async () => {
  const api = await startShop(1);
  expect(await api.faults(ADJUST, { changes: take('a', 'a'), key: 'k' })).toEqual(['1.by TOO_SMALL']);
  const answers = await Promise.all(times(10, () => api.get(ADJUST, { changes: take('a'), key: 'k' })));
  expect(answers).toEqual(times(10, () => [{ sku: 'a', stock: 0 }]));
  expect((await api.error(ADJUST, { changes: take('b'), key: 'k' })).code).toBe('CONFLICT');
  expect(await api.stocks()).toEqual([0, 1]);
});

test('a hook takes stock with its write, which fails when there is none', async () => {
  const afterWrite = ({ title }, { adjustStock }) => adjustStock(take(title));
  const api = await startShop(3, { config: { kinds: { Movie: { hooks: { afterWrite } } } } });
  await Promise.all(times(8, () => api.ask(creation('Movie'), { input: movie('a') })));
  expect([await api.count('movies'), await api.stocks()]).toEqual([3, [0, 3]]);
});
