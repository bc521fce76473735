import { expect, test } from 'vitest';
import { relation, text } from '../../src/index.js';
import { change, creation, product } from '../support/client.js';
import { startApi } from '../support/gateway.js';

test('a caller with no key reads the catalog and nothing else, and a wrong key is refused', async () => {
  const api = await startApi();
  expect(await api.as(null).count('movies')).toBe(0);
  expect((await api.as(null).error('{ customers { totalCount } }')).code).toBe('UNAUTHENTICATED');
  expect((await api.as(null).error(creation('Category'), { input: { name: 'a' } })).code).toBe(
    'UNAUTHENTICATED',
  );
  const response = await api.as('wrong').post({ query: '{ movies { totalCount } }' });
  expect([response.status, (await response.json()).errors[0].extensions.code]).toEqual([
    401,
    'UNAUTHENTICATED',
  ]);
});

test('a cost cannot be read, filtered, sorted or written without its scope', async () => {
  const api = await startApi();
  const { id } = await api.create('Product', product('a', { actualCost: '0.77' }));
  const clerk = await api.withScopes('catalog:write');
  const roads = [
    '{ products { nodes { actualCost } } }',
    '{ products(where: { not: { actualCost: { isNull: true } } }) { totalCount } }',
    '{ products(filter: "ActualCost gt 0") { totalCount } }',
    '{ products(orderBy: { field: ACTUAL_COST }) { edges { cursor } } }',
    '{ categories(where: { products: { some: { actualCost: { gt: 0 } } } }) { totalCount } }',
    `mutation { updateProduct(id: "${id}", input: { actualCost: null }) { id } }`,
  ];
  for (const road of roads)
    expect(await clerk.error(road)).toMatchObject({ code: 'FORBIDDEN', scope: 'catalog:cost' });
  expect(await (await api.withScopes('catalog:cost')).pluck('products', 'actualCost')).toEqual(['0.77']);
});

test('a key that only writes cannot read a record by changing it', async () => {
  const api = await startApi();
  const { id } = await api.create('Customer', { company: 'A', phone: '+14155550123' });
  const writer = await api.withScopes('customers:write');
  const { data, errors } = await writer.ask(change('Customer', 'company phone'), {
    id,
    input: { company: 'B' },
  });
  expect(data.updateCustomer).toEqual({ id, company: 'B', phone: null });
  expect(errors).toMatchObject([{ path: ['updateCustomer', 'phone'], extensions: { code: 'FORBIDDEN' } }]);
});

test('a key that only writes learns nothing that is computed or that a hook has set, by any write', async () => {
  function beforeWrite(values) {
    values.tags?.push('risky');
    return { ...values, rating: 'secret', ...(values.company === 'A' && { company: 'A, in debt' }) };
  }
  const fields = { rating: text(), tier: text({ default: 'basic' }) };
  const api = await startApi({ config: { kinds: { Customer: { fields, hooks: { beforeWrite } } } } });
  const writer = await api.withScopes('customers:write');
  const input = '{ company: "A", phone: "+14155550120", tags: ["new"] }';
  const { id } = await api.create('Customer', { company: 'B' });
  /** Each field is asked for by a write of its own, since a refused one may take the record with it. */
  async function answeredBy(write) {
    const answered = [];
    for (const field of ['version', 'createdAt', 'phone', 'tier', 'company', 'tags', 'rating', 'optedOut']) {
      const { errors } = await writer.ask(`mutation { ${write} { ${field} } }`);
      if (errors) expect(errors.map(({ extensions }) => extensions.code)).toEqual(['FORBIDDEN']);
      else answered.push(field);
      await api.sql('DELETE FROM customer WHERE id <> $1', [id]);
    }
    return answered;
  }
  for (const write of [
    `createCustomer(input: ${input})`,
    `createCustomers(inputs: [${input}])`,
    `upsertCustomers(inputs: [${input}])`,
  ])
    expect(await answeredBy(write), write).toEqual(['version', 'createdAt', 'phone', 'tier']);
  for (const write of [
    `updateCustomer(id: "${id}", input: ${input})`,
    `updateCustomers(updates: [{ id: "${id}", input: ${input} }])`,
    `upsertCustomers(inputs: [${input}])`,
  ])
    expect(await answeredBy(write), write).toEqual(['version', 'phone']);
  const plain = await (await startApi()).withScopes('customers:write');
  expect((await plain.error(creation('Customer', 'optedOut'), { input: { company: 'C' } })).code).toBe(
    'FORBIDDEN',
  );
});

test('an own field makes no answer from a value that its writer may not read', async () => {
  const schema = ({ builder, types }) =>
    builder.objectField(types.Customer, 'isBusiness', (t) =>
      t.boolean({ nullable: true, resolve: ({ company }) => Boolean(company) }),
    );
  const api = await startApi({ config: { schema } });
  const { id } = await api.create('Customer', { firstName: 'Ada' });
  const writer = await api.withScopes('customers:write');
  const error = await writer.error(change('Customer', 'isBusiness'), { id, input: { lastName: 'King' } });
  expect(error).toMatchObject({ code: 'FORBIDDEN', scope: 'customers:read' });
  expect((await writer.update('Customer', id, { company: 'A' }, 'isBusiness')).isBusiness).toBe(true);
});

test('the ids in a relation to many need the scope of their kind, in the history and in own code', async () => {
  const kinds = {
    Vault: { scopes: { read: 'vaults:read', write: 'vaults:write' }, fields: { name: text() } },
    Gem: { fields: { vaults: relation('Vault', { many: true }) } },
  };
  const resolve = async (_root, _args, { records }) => (await records.Gem.list())[0].vaults;
  const schema = ({ builder }) =>
    builder.queryField('vaultIds', (t) =>
      t.idList({ nullable: true, extensions: { cacheable: true }, resolve }),
    );
  const api = await startApi({ config: { kinds, schema } });
  const { id } = await api.create('Vault', { name: 'Main' });
  await api.create('Gem', { vaults: [id] });
  async function idsFor(...scopes) {
    const client = await api.withScopes('catalog:read', 'history:read', ...scopes);
    const [after] = await client.pluck('changes(kinds: ["Gem"])', 'after');
    return [after.vaults, await client.get('{ vaultIds }')];
  }
  expect(await idsFor('vaults:read')).toEqual([[id], [id]]);
  expect(await idsFor()).toEqual([undefined, null]);
});
