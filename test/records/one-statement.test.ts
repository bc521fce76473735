import fc from 'fast-check';
import { expect, test } from 'vitest';
import { change, product, times } from '../support/client.js';
import { rowsPerStatement, startApi } from '../support/gateway.js';
import { changesOf } from '../support/history.js';

test('an update of one record is one statement, and its history names who made it', async () => {
  const api = await startApi();
  const category = await api.create('Category', { name: 'c' });
  const { id } = await api.create('Product', product('a'));
  const customer = await api.create('Customer', { company: 'c' });
  const update = () =>
    api.get(change('Product'), { id, input: { sku: 'b', categoryId: category.id }, ifVersion: 1 });
  expect(await rowsPerStatement(update)).toEqual([1]);
  expect(await rowsPerStatement(() => api.update('Customer', customer.id, { tags: ['a'] }))).toEqual([1]);
  expect((await changesOf(api, 'last: 2')).map(({ by }) => by)).toEqual(['admin', 'admin']);
});

test('of updates that race with one version, one wins', async () => {
  const api = await startApi();
  const { id } = await api.create('Product', product('a'));
  const answers = await Promise.all(
    times(20, (stock) => api.ask(change('Product'), { id, input: { stock }, ifVersion: 1 })),
  );
  expect(answers.flatMap(({ errors }) => errors?.[0].extensions.code ?? [])).toEqual(
    times(19, () => 'CONFLICT'),
  );
});

test('it gives what the long way gives, which a hook forces', async () => {
  const hooks = { afterWrite() {} };
  const apis = [
    await startApi(),
    await startApi({ config: { kinds: { Product: { hooks }, Customer: { hooks } } } }),
  ];
  const idOf = (prefix, digit) => `${prefix}_${String(digit).padStart(26, '0')}`;
  for (const api of apis)
    await api.sql(`INSERT INTO category (id, name) VALUES ('${idOf('cat', 1)}', 'c');
      INSERT INTO product (id, sku, name, price) VALUES ('${idOf('prod', 1)}', 'a', 'A', 1), ('${idOf('prod', 2)}', 'b', 'B', 1);
      INSERT INTO customer (id, company) VALUES ('${idOf('cus', 1)}', 'a'), ('${idOf('cus', 2)}', 'b')`);
  const updatesOf = (type, prefix, values) =>
    fc.record({
      query: fc.constant(change(type, `version ${Object.keys(values).join(' ')}`)),
      id: fc.constantFrom(1, 1, 2, 2, 3).map((digit) => idOf(prefix, digit)),
      ifVersion: fc.constantFrom(undefined, undefined, null, 2),
      input: fc
        .subarray(Object.keys(values), { maxLength: 2 })
        .chain((names) =>
          fc.record(Object.fromEntries(names.map((name) => [name, fc.constantFrom(...values[name])]))),
        ),
    });
  const updates = fc.oneof(
    updatesOf('Product', 'prod', {
      sku: ['a', 'b', ' c ', '', null],
      price: ['1.5', '2', '-1', null],
      categoryId: [idOf('cat', 1), idOf('cat', 2), 'nonsense', null],
      imageId: [idOf('img', 1), null],
    }),
    updatesOf('Customer', 'cus', {
      company: ['x', '', null],
      firstName: ['y', null],
      phone: ['+14155550123', 'none', null],
      tags: [['a', 'a'], null],
    }),
  );
  for (const { query, ...variables } of fc.sample(updates, { seed: 7, numRuns: 200 })) {
    const [short, long] = await Promise.all(apis.map((api) => api.ask(query, variables)));
    expect(short, JSON.stringify(variables)).toEqual(long);
  }
  const [short, long] = await Promise.all(
    apis.map(async (api) =>
      (await changesOf(api, 'first: 500')).map(({ action, recordId }) => [action, recordId]),
    ),
  );
  expect(short).toEqual(long);
});

test.each([
  ['Product', (n) => product(`p${n}`, { actualCost: '0.5' }), ['category { name }', 'image { id }']],
  [
    'Food',
    (n) => ({ name: `f${n}`, calories: 80, measures: [{ label: 'cup', grams: 50 }] }),
    ['measures { calories }'],
  ],
  ['Customer', (n) => ({ firstName: 'Ada', phone: `+141555501${10 + n}` }), ['messages { totalCount }']],
])('a new %s answers each field, asked for alone, as a read of it does', async (type, inputFor, nested) => {
  const api = await startApi();
  const { id: categoryId } = await api.create('Category', { name: 'Any' });
  const { fields } = await api.get(
    `{ __type(name: "${type}") { fields { name type { kind ofType { kind } } } } }`,
  );
  const leaves = fields.filter(({ type }) => (type.ofType ?? type).kind === 'SCALAR').map(({ name }) => name);
  expect(leaves).toContain('createdAt');
  for (const [index, selection] of [...leaves, ...nested].entries()) {
    const input = { ...inputFor(index), ...(type !== 'Customer' && { categoryId }) };
    const created = await api.create(type, input, selection);
    const all = `{ node(id: "${created.id}") { ... on ${type} { ${[...leaves, ...nested]} } } }`;
    expect(await api.get(all)).toMatchObject(created);
  }
});
