// Takes each road by which records are written through each step of the write sequence that applies to it.

import { expect, test } from 'vitest';
import { boolean, relation, text } from '../../src/index.js';
import { withFiles } from '../support/files.js';
import { startApi } from '../support/gateway.js';
import { transactionOf, UNDO } from '../support/undo.js';

const MISSING_CATEGORY = `cat_${'0'.repeat(26)}`;
const SELECTION = '{ id name createdAt }';

/** What came of a write: `codes` has "field CODE" for each field error, and the code or scope of any other. */
async function mutate(client, query, variables) {
  const { data, errors = [] } = await client.ask(query, variables);
  const codes = errors.flatMap(({ extensions: { code, scope, fieldErrors }, path }) => {
    if (path?.length > 1) return [];
    return fieldErrors?.map((error) => `${error.path.at(-1)} ${error.code}`) ?? scope ?? code;
  });
  return { codes, answer: JSON.stringify({ data, errors }) };
}

async function load(client, rows) {
  const report = await withFiles(client).load('products', JSON.stringify(rows));
  const codes = report.errors.map(
    ({ field, code, extensions }) => extensions?.scope ?? (field ? `${field} ${code}` : code),
  );
  return { codes };
}

const withInput = (call, type) => (client, input, id) =>
  mutate(client, `mutation ($input: ${type}!) { ${call(JSON.stringify(id))} }`, { input });
const creating = (call) => withInput(call, 'CreateProductInput');
const updating = (call) => withInput(call, 'UpdateProductInput');

/** Each writes `input` to a new product, or to the one with this `id` and `sku`. */
const CREATES = {
  create: creating(() => `createProduct(input: $input) ${SELECTION}`),
  'create many': creating(() => `createProducts(inputs: [$input]) ${SELECTION}`),
  'upsert a new one': updating(() => `upsertProducts(inputs: [$input]) ${SELECTION}`),
  'create by the tools': (client, input) => byTools(client, 'create', input),
  'import a new one': (client, input) => load(client, [input]),
};
const UPDATES = {
  update: updating((id) => `updateProduct(id: ${id}, input: $input) ${SELECTION}`),
  'update many': updating((id) => `updateProducts(updates: [{ id: ${id}, input: $input }]) ${SELECTION}`),
  upsert: (client, input, id, sku) => CREATES['upsert a new one'](client, { sku, ...input }, id),
  'update by the tools': (client, input, id) => byTools(client, 'update', id, input),
  import: (client, input, id) => load(client, [{ id, ...input }]),
};

function byTools(client, method, ...args) {
  const call = JSON.stringify([method, args]);
  return mutate(client, 'mutation ($call: String!) { byTools(call: $call) }', { call });
}

function schema({ builder }) {
  builder.mutationField('byTools', (t) =>
    t.string({
      nullable: true,
      args: { call: t.arg.string({ required: true }) },
      async resolve(_root, { call }, { records }) {
        const [method, args] = JSON.parse(call);
        return JSON.stringify(await records.Product[method](...args));
      },
    }),
  );
}

const adjust = (client, id) =>
  mutate(client, `mutation { adjustStock(changes: [{ id: "${id}", by: 1 }]) { id stock } }`);
const DELETES = {
  delete: (client, id) => mutate(client, `mutation { deleteProduct(id: "${id}") }`),
  'delete many': (client, id) => mutate(client, `mutation { deleteProducts(ids: ["${id}"]) }`),
  'delete by the tools': (client, id) => byTools(client, 'delete', id),
};

/** Without hooks or row rules, creates and single updates take one statement and no transaction. */
test.each([
  ['hooks and row rules', true],
  ['neither', false],
])('each road takes each step, for a kind with %s', async (_title, isGuarded) => {
  let calls = [];
  const hooks = {
    beforeWrite(values, { action }) {
      calls.push(`beforeWrite ${action} ${values.name}`);
      return { ...values, description: 'Set by the hook' };
    },
    validate({ name, description }) {
      calls.push(`validate ${description}`);
      return name === 'Invalid' ? [{ field: 'name', message: 'No.' }] : [];
    },
    afterWrite({ name, version }, { action, before }) {
      calls.push(`afterWrite ${action} ${before?.name} ${name} ${version}`);
    },
  };
  const rows = { write: () => ({ frozen: { eq: false }, stock: { lt: 10 } }) };
  const fields = {
    code: text({ unique: true }),
    frozen: boolean({ default: false }),
    twin: relation('Product'),
  };
  const Product = { fields, ...(isGuarded && { hooks, rows }) };
  const api = await startApi({ publicScopes: [], config: { schema, kinds: { Product } } });
  const reader = await api.withScopes('catalog:read');
  const writer = await api.withScopes('catalog:read', 'catalog:write');
  const writeOnly = await api.withScopes('catalog:write');

  let count = 0;
  const fresh = (more) => ({ sku: `sku${++count}`, name: 'Old', price: '1.00', ...more });
  const stored = () => api.sql('SELECT * FROM product ORDER BY id');
  async function existing(more) {
    const record = await api.create('Product', fresh(more), 'sku');
    calls = [];
    return record;
  }
  async function expectRefused(road, write, ...codes) {
    const before = await stored();
    expect((await write()).codes.sort(), road).toEqual(codes);
    expect(await stored(), road).toEqual(before);
  }
  await existing({ code: 'taken' });

  for (const [road, send] of Object.entries({ ...CREATES, ...UPDATES })) {
    const isNew = road in CREATES;
    const record = await existing();
    const write = (client, input, { id, sku } = record) =>
      send(client, isNew ? fresh(input) : input, id, sku);
    const refuses = (client, input, ...codes) => expectRefused(road, () => write(client, input), ...codes);

    await refuses(reader, { name: 'New' }, 'catalog:write');
    await refuses(writer, { actualCost: '1.00' }, 'catalog:cost');
    await refuses(writer, { stock: -1 }, 'stock TOO_SMALL');
    await refuses(writer, { code: 'taken' }, 'code DUPLICATE');
    await refuses(writer, { twinId: record.id.replace(/_.*/, `_${'0'.repeat(26)}`) }, 'twinId NOT_FOUND');
    const allWrong = { stock: -1, code: 'taken', categoryId: MISSING_CATEGORY };
    await refuses(writer, allWrong, 'categoryId NOT_FOUND', 'code DUPLICATE', 'stock TOO_SMALL');

    calls = [];
    expect((await write(writer, { name: ` ${road} ` })).codes, road).toEqual([]);
    const description = isGuarded ? 'Set by the hook' : null;
    expect(await api.sql('SELECT description FROM product WHERE name = $1', [road])).toEqual([
      { description },
    ]);
    if (isGuarded) {
      expect(calls).toEqual([
        `beforeWrite ${isNew ? 'create' : 'update'} ${road}`,
        'validate Set by the hook',
        isNew ? `afterWrite create undefined ${road} 1` : `afterWrite update Old ${road} 2`,
      ]);
      await refuses(writer, { name: 'Invalid' }, 'name INVALID');
      calls = [];
      await refuses(writer, { frozen: true }, 'FORBIDDEN');
      expect(calls.join(), road).not.toContain('afterWrite');
    }
    if (isGuarded && !isNew) {
      const frozen = await existing({ frozen: true });
      await expectRefused(road, () => write(writer, { frozen: false }, frozen), 'FORBIDDEN');
      expect(calls, road).toEqual([]);
    }

    // An import answers no records.
    if (road.startsWith('import')) continue;
    const { answer } = await write(writeOnly, isNew ? { name: 'Given' } : { stock: 1 }, await existing());
    expect(answer, road).not.toMatch(/Old|Set by the hook/);
    expect(answer, road).toMatch(isNew ? /Given/ : /catalog:read|stock/);
  }

  for (const [road, send] of Object.entries({ stock: adjust, ...DELETES })) {
    const { id } = await existing();
    await expectRefused(road, () => send(reader, id), 'catalog:write');
    const { codes, answer } = await send(writeOnly, id);
    expect(codes, road).toEqual([]);
    expect(answer, road).not.toContain('"stock":1');
    if (!isGuarded) continue;
    expect(calls, road).toEqual(
      road === 'stock'
        ? ['beforeWrite update undefined', 'validate Set by the hook', 'afterWrite update Old Old 2']
        : ['afterWrite delete undefined Old 1'],
    );
    const frozen = await existing({ frozen: true });
    await expectRefused(road, () => send(writer, frozen.id), 'FORBIDDEN');
  }
  if (isGuarded) {
    const full = await existing({ stock: 9 });
    await expectRefused('stock', () => adjust(writer, full.id), 'FORBIDDEN');
  }

  // A value of the wrong type makes a mutation a dry run, which finds the other errors for one who may write.
  for (const [road, send] of Object.entries({ ...CREATES, ...UPDATES })) {
    if (/import|tools/.test(road)) continue;
    const { id, sku } = await existing();
    const given = { stock: 'many', price: '-1', code: 'taken' };
    const write = (client) => () => send(client, road in CREATES ? fresh(given) : given, id, sku);
    await expectRefused(road, write(reader), 'stock INVALID');
    // An upsert's record is not looked for, so its keys cannot be checked.
    const keyErrors = road.startsWith('upsert') ? [] : ['code DUPLICATE'];
    await expectRefused(road, write(writer), ...keyErrors, 'price TOO_SMALL', 'stock INVALID');
    expect(calls.join(), road).not.toContain('afterWrite');
  }

  // An undo takes back plain SQL that has moved a record from `before` to `after`.
  async function undoOf(before, after) {
    const { id } = await existing();
    await api.sql(`UPDATE product SET ${before} WHERE id = $1`, [id]);
    const change = await transactionOf(api, api.sql(`UPDATE product SET ${after} WHERE id = $1`, [id]));
    return (client) => () => mutate(client, UNDO, { id: change });
  }
  const rename = await undoOf("name = 'Invalid'", "name = 'New'");
  await expectRefused('undo', rename(reader), 'catalog:write');
  expect((await rename(writer)()).codes).toEqual([]);
  expect(calls).toEqual([]);
  await expectRefused('undo', (await undoOf('actual_cost = 1', 'actual_cost = 2'))(writer), 'catalog:cost');
  await expectRefused('undo', (await undoOf("name = repeat('x', 201)", "name = 'New'"))(writer), 'CONFLICT');
  const recode = await undoOf("code = 'freed'", 'code = NULL');
  await existing({ code: 'freed' });
  await expectRefused('undo', recode(writer), 'CONFLICT');
  if (!isGuarded) return;
  await expectRefused('undo', (await undoOf('stock = 1', 'stock = 10'))(writer), 'FORBIDDEN');
  await expectRefused('undo', (await undoOf('stock = 10', 'stock = 1'))(writer), 'FORBIDDEN');
});
