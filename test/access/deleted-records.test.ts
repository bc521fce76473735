// A deleted record stays hidden from those who could not see it, whatever happens afterwards.
import { expect, test } from 'vitest';
import { boolean, relation, text } from '../../src/index.js';
import { startApi } from '../support/gateway.js';
import { changesOf } from '../support/history.js';
import { startWithTokens } from '../support/owners.js';

const mine = ({ subject }) => ({ owner: { eq: subject } });
const historyOf = async (client) => JSON.stringify(await changesOf(client));

test.each(['read', 'write'])(
  "under a %s rule, an import cannot take over another's deleted customer, but brings back its caller's",
  async (access) => {
    const { api, signIn } = await startWithTokens({
      kinds: {
        Customer: { fields: { owner: text() }, rows: { [access]: mine } },
        Message: { rows: { read: (caller) => ({ customer: mine(caller) }) } },
      },
    });
    const [ann, bob] = [await signIn('ann'), await signIn('bob')];
    const phone = '+14155550120';
    const { id } = await bob.create('Customer', { firstName: 'Secret', phone, owner: 'bob' });
    await api.send('Private', { to: phone });
    const remove = () => bob.get(`mutation { deleteCustomer(id: "${id}") }`);
    const fileOf = (owner, givenId = id) => `id,firstName,phone,owner\n${givenId},New,${phone},${owner}`;
    await remove();

    expect(await ann.rowErrors('customers', fileOf('ann'))).toEqual(['2 id NOT_FOUND']);
    expect(await bob.load('customers', fileOf('bob'))).toMatchObject({ created: 1 });
    expect(await bob.pluck('messages', 'body')).toEqual(['Private']);

    // The texts outlast the history.
    await remove();
    await api.sql('DELETE FROM marquee_change');
    expect(await ann.rowErrors('customers', fileOf('ann'))).toEqual(['2 id NOT_FOUND']);
    const unused = id.replace(/.$/, (last) => (last === '0' ? '1' : '0'));
    expect(await ann.load('customers', fileOf('ann', unused))).toMatchObject({ created: 1 });
    expect(await ann.count('messages')).toBe(0);
  },
);

test('a field that is added later counts with its default, in a deleted record and in those that it relates to', async () => {
  const kindsWith = (fields, isOpen) => ({
    Folder: { fields: { name: text(), ...fields }, rows: { read: () => isOpen } },
    Memo: {
      fields: { name: text(), folder: relation('Folder') },
      rows: { read: () => ({ folder: isOpen }) },
    },
  });
  const first = await startApi({ config: { kinds: kindsWith({}, { name: { eq: 'Open' } }) } });
  for (const name of ['Open', 'Secret']) {
    const folder = await first.create('Folder', { name });
    await first.create('Memo', { name, folderId: folder.id });
  }
  await first.sql('DELETE FROM memo');
  await first.sql('DELETE FROM folder');

  const isOpen = { or: [{ name: { eq: 'Open' } }, { isPrivate: { ne: true } }] };
  const kinds = kindsWith({ isPrivate: boolean({ default: true }) }, isOpen);
  const api = await startApi({ databaseUrl: first.databaseUrl, config: { kinds } });
  const entries = await changesOf(await api.withScopes('history:read'));
  expect(entries.map(({ before, after }) => (before ?? after)?.name)).toEqual([
    'Open',
    'Open',
    'Open',
    'Open',
  ]);
});

test('a rule on a newer field with no default shows no record that was deleted before it', async () => {
  const first = await startApi({ config: { kinds: { Memo: { fields: { name: text() } } } } });
  await first.create('Memo', { name: 'Secret' });
  await first.sql('DELETE FROM memo');
  const Memo = {
    fields: { name: text(), owner: text() },
    rows: { read: () => ({ owner: { isNull: true } }) },
  };
  const api = await startApi({ databaseUrl: first.databaseUrl, config: { kinds: { Memo } } });
  await api.create('Memo', { name: 'Open' });
  await api.sql('DELETE FROM memo');
  const history = await historyOf(await api.withScopes('history:read'));
  expect(history).toContain('Open');
  expect(history).not.toContain('Secret');
});

test('a rule on what the history does not hold shows no deleted record', async () => {
  const api = await startApi({
    config: { kinds: { Customer: { rows: { read: () => ({ optedOut: { eq: false } }) } } } },
  });
  const reader = await api.withScopes('customers:read', 'history:read');
  const phone = '+14155550120';
  const { id } = await api.create('Customer', { firstName: 'Secret', phone });
  await api.get(`mutation { optOut(phone: "${phone}") }`);
  await api.get(`mutation { deleteCustomer(id: "${id}") }`);
  await api.get(`mutation { optIn(phone: "${phone}") }`);
  expect(await historyOf(api)).toContain('Secret');
  expect(await historyOf(reader)).not.toContain('Secret');
});

test('an erasure names no record of a kind that its caller may not read', async () => {
  const scopes = { read: 'staff', write: 'staff' };
  const Review = { scopes, fields: { customer: relation('Customer', { required: true }) } };
  const api = await startApi({ config: { kinds: { Review } } });
  const { id: customerId } = await api.create('Customer', { firstName: 'Ada' });
  const { id } = await api.create('Review', { customerId });
  const erase = `mutation { erasePerson(customerId: "${customerId}") }`;
  const clerk = await api.withScopes('customers:write', 'messages:send');
  expect((await clerk.error(erase)).message).toMatch(/^A record has this person in Review/);
  expect((await api.error(erase)).message).toContain(id);
});

test("a built-in kind's rule still keeps a gateway with no config away once the kind is left out", async () => {
  const { databaseUrl } = await startApi({ config: { kinds: { Product: { rows: { read: () => false } } } } });
  for (let start = 0; start < 2; start += 1)
    await startApi({ databaseUrl, config: { kinds: { Product: false } } });
  await expect(startApi({ databaseUrl })).rejects.toThrow('limits who sees Product records');
  await startApi({ databaseUrl, config: {} });
  expect(await (await startApi({ databaseUrl })).count('products')).toBe(0);
});
