import { expect, test } from 'vitest';
import { boolean, relation, text } from '../../src/index.js';
import { product } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { lastTransaction, refusalOf, transactionOf, undo } from '../support/undo.js';

test('an undo needs the scopes of the kinds and the fields that it writes', async () => {
  const api = await startApi({ publicScopes: [] });
  const [reader, writer] = [await api.withScopes('catalog:read'), await api.withScopes('catalog:write')];
  const { id } = await api.create('Product', product('a', { actualCost: '1' }));
  const edit = await transactionOf(api, api.update('Product', id, { stock: 1 }));
  expect((await refusalOf(await api.withScopes('customers:write', 'history:read'), edit)).code).toBe(
    'NOT_FOUND',
  );
  expect((await refusalOf(reader, edit)).scope).toBe('catalog:write');
  expect(await undo(writer, edit)).toBe(1);

  for (const [write, scope] of [
    ['UPDATE product SET actual_cost = 2', 'catalog:cost'],
    ["UPDATE product SET stock = 2; INSERT INTO customer (company) VALUES ('x')", 'customers:write'],
    ['DELETE FROM product', 'catalog:cost'],
  ])
    expect((await refusalOf(writer, await transactionOf(api, api.sql(write)))).scope).toBe(scope);
  await api.create('Product', product('b'));
  expect(await undo(writer, await transactionOf(api, api.sql('DELETE FROM product')))).toBe(1);
});

test('row rules hold before and after an undo, and its errors name no hidden row', async () => {
  const Note = {
    fields: {
      name: text({ unique: true }),
      secret: boolean({ default: false }),
      locked: boolean({ default: false }),
      links: relation('Note', { many: true, back: 'linkers' }),
    },
    rows: { read: () => ({ secret: { eq: false } }), write: () => ({ locked: { eq: false } }) },
  };
  const api = await startApi({ config: { kinds: { Note } } });
  const writer = await api.withScopes('catalog:write');
  const [open, hidden] = await api.createMany('Note', [{ name: 'open' }, { name: 'hidden', secret: true }]);
  const both = await lastTransaction(api);
  async function refused(id) {
    const error = await refusalOf(writer, id);
    expect(JSON.stringify(error)).not.toContain(hidden.id);
    return error.reason ?? error.code;
  }
  const edit = (note, input) => transactionOf(api, api.update('Note', note.id, input));

  expect(await refused(both)).toBe('FORBIDDEN');
  const renamed = await edit(open, { name: 'new' });
  const { code, message } = await refusalOf(writer, 'txn_1');
  expect(await refusalOf(writer, await edit(hidden, { name: 'open' }))).toMatchObject({ code, message });
  expect(await refused(renamed)).toBe('TAKEN');
  expect(await refused(await edit(open, { locked: true }))).toBe('FORBIDDEN');
  expect(await refused(await edit(open, { locked: false }))).toBe('FORBIDDEN');
  expect(await refused(await edit(open, { links: [hidden.id] }))).toBe('FORBIDDEN');
  expect(await refused(await edit(open, { links: [] }))).toBe('DANGLING');
  expect(await undo(writer, await edit(open, { links: [open.id] }))).toBe(1);

  const deletion = await transactionOf(api, api.sql('DELETE FROM note'));
  expect(await refused(deletion)).toBe('FORBIDDEN');
  await api.create('Note', { name: 'open' });
  expect(await refused(deletion)).toBe('FORBIDDEN');
  expect(await api.count('notes')).toBe(1);
});
