// Another database client holds a row's lock until the test lets go, so these tests go by order and not by time.
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { change, product, times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { PHONE } from '../support/messaging.js';
import { transactionOf, UNDO } from '../support/undo.js';

const ADD_ONE = 'mutation { adjustStock(changes: [{ sku: "locked", by: 1 }]) { id } }';
const upsert = (sku) => `mutation { upsertProducts(inputs: [{ sku: "${sku}", stock: 7 }]) { stock } }`;

const schema = ({ builder }) =>
  builder.mutationField('restock', (t) =>
    t.boolean({
      async resolve(_root, _args, { adjustStock, records }) {
        await records.Product.count();
        await adjustStock([{ sku: 'locked', by: 1 }]);
        return true;
      },
    }),
  );

async function startShop({ kinds, ...options } = {}) {
  const api = await startApi({ statementTimeoutSeconds: 600, config: { schema, kinds }, ...options });
  const [locked, free] = await api.createMany('Product', [product('locked'), product('free')]);
  const customer = await api.create('Customer', { company: 'c', phone: PHONE });
  const rename = await transactionOf(api, api.update('Product', locked.id, { name: 'Renamed' }));
  const blocker = new pg.Client(api.databaseUrl);
  await blocker.connect();
  onTestFinished(() => blocker.end());
  const lock = async (id = locked.id) => {
    await blocker.query('BEGIN');
    for (const table of ['product', 'customer'])
      await blocker.query(`SELECT FROM ${table} WHERE id IN ($1, $2) FOR UPDATE`, [id, customer.id]);
  };
  const stock = async () => (await api.get(`{ product(id: "${locked.id}") { stock } }`)).stock;
  return { api, locked, free, customer, rename, lock, unlock: () => blocker.query('ROLLBACK'), stock };
}

async function untilWaiting(api, count) {
  const waiting = () =>
    api.sql("SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'");
  await expect.poll(async () => (await waiting()).length, { interval: 10 }).toBeGreaterThanOrEqual(count);
}

async function expectOtherWorkToGoOn(client, { free }) {
  expect(await client.count('movies')).toBe(0);
  expect(await client.update('Product', free.id, { stock: 5 }, 'stock')).toMatchObject({ stock: 5 });
  expect(await client.get('mutation { adjustStock(changes: [{ sku: "free", by: 1 }]) { stock } }')).toEqual([
    { stock: 6 },
  ]);
  expect(await client.get(upsert('free'))).toEqual([{ stock: 7 }]);
}

const codesOf = async (asked) =>
  (await Promise.all(asked)).flatMap(({ errors }) => errors?.[0].extensions.code ?? []);

/** Each has its request, and what twelve of them leave as the stock. All but one undo find a change since. */
const WRITES = {
  adjustStock: [() => [ADD_ONE], 12],
  'an update': [({ locked }) => [change('Product'), { id: locked.id, input: { stock: 3 } }], 3],
  'a batch': [
    ({ locked }) => [
      `mutation { updateProducts(updates: [{ id: "${locked.id}", input: { stock: 4 } }]) { id } }`,
    ],
    4,
  ],
  'an upsert': [() => [upsert('locked')], 7],
  'an own mutation': [() => ['mutation { restock }'], 12],
  'a text': [
    ({ customer }) => [
      `mutation { sendMessage(input: { customerId: "${customer.id}", body: "Hi" }) { id } }`,
    ],
    0,
  ],
  'an undo': [({ rename }) => [UNDO, { id: rename }], 0, times(11, () => 'CONFLICT')],
  'a trial run': [
    ({ locked }) => [change('Product'), { id: locked.id, input: { stock: 'x' } }],
    0,
    times(12, () => 'BAD_USER_INPUT'),
  ],
};

test.each(Object.keys(WRITES))('twelve of %s wait for a locked row, and nothing else does', async (name) => {
  const [requestFor, stock, codes = []] = WRITES[name];
  const shop = await startShop();
  const key = await shop.api.withScopes('admin');
  await shop.lock();
  const asked = times(12, () => key.ask(...requestFor(shop)));
  await untilWaiting(shop.api, 3);
  await expectOtherWorkToGoOn(shop.api, shop);
  await expectOtherWorkToGoOn(key, shop);
  await shop.unlock();
  expect(await codesOf(asked)).toEqual(codes);
  expect([await shop.stock(), await shop.api.count('messages')]).toEqual([stock, name === 'a text' ? 12 : 0]);
});

test.each([5, 10])(
  'many callers wait for a locked row with %i connections, and each write is made once',
  async (databaseConnections) => {
    const shop = await startShop({ databaseConnections });
    const keys = [];
    for (let index = 0; index < 40; index += 1) keys.push(await shop.api.withScopes('catalog:write'));
    await shop.lock();
    const asked = keys.map((key) => key.ask(ADD_ONE));
    await untilWaiting(shop.api, 3);
    await expectOtherWorkToGoOn(shop.api, shop);
    await shop.unlock();
    expect([await codesOf(asked), await shop.stock()]).toEqual([[], 40]);
  },
);

test('a write goes ahead once its own row is free, though those before it still wait', async () => {
  let tries = 0;
  function validate() {
    tries += 1;
  }
  const shop = await startShop({ kinds: { Movie: { hooks: { validate } } } });
  const { api } = shop;
  const category = await api.create('Category', { name: 'c' });
  const other = new pg.Client(api.databaseUrl);
  await other.connect();
  onTestFinished(() => other.end());
  await other.query('BEGIN; SELECT FROM category FOR UPDATE');
  await shop.lock();
  const asked = times(3, () => api.ask(ADD_ONE));
  await untilWaiting(api, 3);
  const creating = api.create('Movie', { title: 'a', director: 'b', categoryId: category.id });
  await expect.poll(() => tries).toBeGreaterThan(1);
  await other.query('ROLLBACK');
  await creating;
  await shop.unlock();
  expect([await codesOf(asked), await api.count('movies')]).toEqual([[], 1]);
});

test.each([
  ['a tool', ({ adjustStock }) => adjustStock([{ sku: 'locked', by: 1 }])],
  ['db', ({ db }) => db.$executeRaw`UPDATE product SET stock = stock + 1 WHERE sku = 'locked'`],
])('a hook that catches every error of %s loses no write to a lock', async (_name, addOne) => {
  let caught = 0;
  const afterWrite = (_movie, tools) => addOne(tools).catch(() => (caught += 1));
  const shop = await startShop({ kinds: { Movie: { hooks: { afterWrite } } } });
  await shop.lock();
  const creating = times(12, () => shop.api.create('Movie', { title: 'a', director: 'b' }));
  await expect.poll(() => caught).toBeGreaterThan(8);
  await shop.unlock();
  await Promise.all(creating);
  expect([await shop.stock(), await shop.api.count('movies')]).toEqual([12, 12]);
});

test('writes that wait past the time limit are refused, and change nothing', async () => {
  const shop = await startShop({ statementTimeoutSeconds: 1 });
  await shop.lock();
  expect(await codesOf(times(12, () => shop.api.ask(ADD_ONE)))).toEqual(times(12, () => 'LIMIT_EXCEEDED'));
  await shop.unlock();
  await shop.api.get(ADD_ONE);
  expect(await shop.stock()).toBe(1);
});

test("one caller's slow hooks, imports and exports leave connections to others", async () => {
  let [running, finish] = [0];
  const finished = new Promise((resolve) => {
    finish = resolve;
  });
  async function afterWrite(_category, { records }) {
    running += 1;
    await finished;
    await records.Product.count();
  }
  const shop = await startShop({ kinds: { Category: { hooks: { afterWrite } } } });
  const key = await shop.api.withScopes('admin');
  const creating = times(12, (n) => key.create('Category', { name: `c${n}` }));
  await expect.poll(() => running).toBe(8);
  const files = times(2, (n) =>
    key.fetch('/import/categories', { method: 'POST', body: `name\nfile${n}\n` }),
  );
  files.push(key.fetch('/export/products'));
  await expectOtherWorkToGoOn(shop.api, shop);
  expect(running).toBe(8);
  finish();
  await Promise.all(creating);
  expect((await Promise.all(files)).map(({ status }) => status)).toEqual([200, 200, 200]);
});
