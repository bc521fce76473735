import { expect, test } from 'vitest';
import { number, text } from '../../src/index.js';
import { movie, product, times } from '../support/client.js';
import { rowsPerStatement, startApi } from '../support/gateway.js';

const update = (type, fields) =>
  `mutation ($updates: [${type}Update!]!) { update${type}s(updates: $updates) { ${fields} } }`;
const upsert = (type, fields) =>
  `mutation ($inputs: [Update${type}Input!]!) { upsert${type}s(inputs: $inputs) { ${fields} } }`;

test('a batch of updates changes only what each one gives', async () => {
  const api = await startApi();
  const cup = [{ label: 'cup', grams: 1 }];
  const [a, b, c] = await api.createMany(
    'Food',
    times(3, (n) => ({ name: `f${n}`, fat: 0.1 + 0.2, measures: cup })),
  );
  const updates = [
    { id: c.id, input: { fat: null }, ifVersion: 1 },
    { id: b.id, input: {} },
    { id: a.id, input: { name: 'new', measures: [] } },
  ];
  expect(await api.get(update('Food', 'name fat version measures { label grams }'), { updates })).toEqual([
    { name: 'f2', fat: null, version: 2, measures: cup },
    { name: 'f1', fat: 0.1 + 0.2, version: 1, measures: cup },
    { name: 'new', fat: 0.1 + 0.2, version: 2, measures: [] },
  ]);
});

test('a batch of updates with any fault changes nothing, and names each by its index', async () => {
  const api = await startApi();
  const [a, b, c] = await api.createMany(
    'Product',
    ['a', 'b', 'c'].map((sku) => product(sku)),
  );
  const good = { id: a.id, input: { stock: 5 } };
  const faults = (...updates) => api.faults(update('Product', 'id'), { updates });
  expect(
    await faults(good, { id: b.id, input: { price: '-1', sku: 'c' } }, { id: 'nope', input: {} }, good),
  ).toEqual(['1.input.price TOO_SMALL', '1.input.sku DUPLICATE', '2.id NOT_FOUND', '3.id DUPLICATE']);
  expect(await faults({ id: b.id, input: { stock: 'x' } }, { id: c.id, input: { name: '' } })).toEqual([
    '0.input.stock INVALID',
    '1.input.name REQUIRED',
  ]);
  expect(
    await api.error(update('Product', 'id'), { updates: [good, { id: b.id, input: {}, ifVersion: 7 }] }),
  ).toMatchObject({ code: 'CONFLICT', index: 1, currentVersion: 1 });
  expect((await api.as(null).error(update('Product', 'id'), { updates: [good] })).code).toBe(
    'UNAUTHENTICATED',
  );
  expect(await api.pluck('products', 'version')).toEqual([1, 1, 1]);
});

test('an upsert changes what its key matches, creates the rest, and leaves alone what is the same', async () => {
  const api = await startApi();
  await api.createMany('Product', [product('a'), product('b')]);
  const inputs = [product('new'), { sku: ' a ', stock: 3 }, product('b')];
  expect(await api.get(upsert('Product', 'sku stock version'), { inputs })).toEqual([
    { sku: 'new', stock: 0, version: 1 },
    { sku: 'a', stock: 3, version: 2 },
    { sku: 'b', stock: 0, version: 1 },
  ]);
  expect(
    await api.faults(upsert('Product', 'id'), {
      inputs: [{ sku: 'a', stock: 9 }, { sku: 'c', name: 'c' }, { sku: 'a' }, { name: 'x', price: 1 }],
    }),
  ).toEqual(['1.price REQUIRED', '2.sku DUPLICATE', '3.sku REQUIRED']);
  await api.createMany('Movie', [movie('Twin'), movie('Twin', { director: 'Other' })]);
  expect(await api.faults(upsert('Movie', 'id'), { inputs: [{ title: 'Twin', rating: 1 }] })).toEqual([
    '0.title INVALID',
  ]);
  expect(await api.pluck('products', 'stock')).toEqual([3, 0, 0]);
});

test('racing upserts of one key make one record, though the key has no unique index', async () => {
  const api = await startApi();
  const other = await startApi({ databaseUrl: api.databaseUrl });
  const answers = await Promise.all(
    times(20, (n) =>
      (n % 2 ? api : other).get(upsert('Movie', 'id'), {
        inputs: times(3, (m) => movie(`m${(n + m) % 3}`, { runtimeMinutes: n })),
      }),
    ),
  );
  expect(new Set(answers.flat().map(({ id }) => id)).size).toBe(3);
  expect(await api.count('movies')).toBe(3);
});

test('the statements of a batch do not grow with its rows', async () => {
  const api = await startApi();
  await api.count('products');
  async function statementsFor(size) {
    const varied = (n) =>
      [{ stock: n }, { name: `n${n}` }, { description: 'x', price: '2' }, { actualCost: '1' }][n % 4];
    const made = await api.createMany(
      'Product',
      times(size, (n) => product(`${size}-${n}`)),
    );
    const updates = made.map(({ id }, n) => ({ id, input: varied(n) }));
    const inputs = times(size * 2, (n) => product(`${size}-${n}`, varied(n + 1)));
    return [
      (await rowsPerStatement(() => api.get(update('Product', 'id'), { updates }))).length,
      (await rowsPerStatement(() => api.get(upsert('Product', 'id'), { inputs }))).length,
    ];
  }
  expect(await statementsFor(100)).toEqual(await statementsFor(1));
  // These might not fit in memory whole, and take a few more.
  expect(await statementsFor(500)).toEqual(await statementsFor(250));
});

test('a batch that is too large to hold whole gives what a small one gives, to its hooks too', async () => {
  // The limit on `notes` alone decides which way the batches go.
  async function runWith(max) {
    const seen = [];
    const note = (hook, ...records) =>
      seen.push([hook, ...records.map((each) => each && [each.code, each.notes, each.count, each.version])]);
    const touchLast = ({ db }) => db.$executeRaw`UPDATE item SET notes = notes || '!' WHERE code = 'd'`;
    const hooks = {
      async validate(record, tools) {
        note('validate', record, tools.before);
        if (record.code === 'a') await touchLast(tools);
      },
      async afterWrite(record, tools) {
        note(tools.action, record, tools.before);
        if (record.code === 'a') await touchLast(tools);
      },
    };
    const fields = { code: text({ unique: true }), notes: text({ max }), count: number({ whole: true }) };
    const api = await startApi({ config: { kinds: { Item: { fields, hooks } } } });
    const items = await api.createMany(
      'Item',
      [...'abcd'].map((code) => ({ code, notes: code, count: 0 })),
    );
    const inputs = [{ count: 1 }, {}, { notes: null }, { count: 2 }];
    const updates = items.map(({ id }, index) => ({ id, input: inputs[index] }));
    const update =
      'mutation ($updates: [ItemUpdate!]!) { updateItems(updates: $updates) { code notes count version } }';
    const answers = [
      await api.get(update, { updates }),
      await api.faults(update, { updates: [...updates, { id: items[0].id, input: { count: 'x' } }] }),
      await api.get(`mutation {
        upsertItems(inputs: [{ code: "e" }, { code: "c", count: 0 }, { code: "b", count: 5 }]) { code notes count version } }`),
    ];
    await api.get('mutation ($ids: [ID!]!) { deleteItems(ids: $ids) }', { ids: items.map(({ id }) => id) });
    return { answers, seen };
  }

  const small = await runWith(100);
  expect(small.answers[0]).toMatchObject([
    { notes: 'a', count: 1, version: 2 },
    { notes: 'b', count: 0, version: 1 },
    { notes: null, count: 0, version: 2 },
    { count: 2 },
  ]);
  expect(small.seen.filter(([hook]) => hook === 'delete')).toHaveLength(4);
  expect(await runWith(5_000_000)).toEqual(small);
});

test('a rule across fields sees the records of a large batch', async () => {
  const api = await startApi({
    config: { kinds: { Customer: { fields: { essay: text({ max: 5_000_000 }) } } } },
  });
  const customers = await api.createMany('Customer', [{ company: 'a', firstName: 'b' }, { company: 'c' }]);
  const updates = customers.map(({ id }) => ({ id, input: { company: null } }));
  expect(
    await api.faults(
      'mutation ($updates: [CustomerUpdate!]!) { updateCustomers(updates: $updates) { id } }',
      { updates },
    ),
  ).toEqual(['1.input.company REQUIRED']);
});
