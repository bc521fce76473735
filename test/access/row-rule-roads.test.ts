import { expect, test } from 'vitest';
import { relation, text } from '../../src/index.js';
import { change, creation } from '../support/client.js';
import { action, BROADCAST, SEND, TOMORROW } from '../support/messaging.js';
import { startWithTokens } from '../support/owners.js';
import { metric } from '../support/streams.js';

const mine = ({ subject }) => ({ owner: { eq: subject } });
const fields = { name: text({ unique: true }), owner: text() };

test('a rule that goes wrong in any way allows nothing', async () => {
  const faulty = {
    throws: () => JSON.parse('{'),
    async: async () => true,
    rejects: () => Promise.reject(new Error('No.')),
    nothing: () => undefined,
    truthy: () => 'yes',
    list: () => [],
    undefinedValue: () => ({ owner: { eq: undefined } }),
    undefinedFilter: () => ({ owner: undefined }),
    undefinedBranch: () => ({ or: [mine({ subject: 'ada' }), undefined] }),
    nullValue: () => ({ not: { owner: { eq: null } } }),
    unknownField: () => ({ not: { onwer: { eq: 'x' } } }),
    unknownOperator: () => ({ owner: { is: 'ada' } }),
    unstorable: () => ({ not: { owner: { eq: '\0' } } }),
  };
  const by = (claim) => (caller) => (faulty[caller.claims[claim]] ?? mine)(caller);
  const Note = { fields, rows: { read: by('read'), write: by('write') } };
  const { api, signIn } = await startWithTokens({ kinds: { Note } }, { logLevel: 'silent' });
  const { id } = await api.create('Note', { owner: 'ada' });
  const READ = `{ notes { totalCount } note(id: "${id}") { id } }`;
  expect((await (await signIn('ada')).ask(READ)).data).toEqual({ notes: { totalCount: 1 }, note: { id } });

  for (const fault of Object.keys(faulty)) {
    const [reader, writer] = [await signIn('ada', { read: fault }), await signIn('ada', { write: fault })];
    expect(await reader.ask(READ), fault).toEqual({ data: { notes: { totalCount: 0 }, note: null } });
    expect((await reader.error(change('Note'), { id, input: {} })).code, fault).toBe('NOT_FOUND');
    expect((await writer.error(change('Note'), { id, input: {} })).code, fault).toBe('FORBIDDEN');
    expect((await writer.error(creation('Note'), { input: { owner: 'ada' } })).code, fault).toBe('FORBIDDEN');
  }
  expect(await api.as(null).count('notes')).toBe(0);
  expect(await api.count('notes')).toBe(1);
});

test('callers share cached answers only if their rules come out the same, and only until a row that a rule reads changes', async () => {
  const { api, signIn } = await startWithTokens({
    kinds: {
      Team: { fields },
      Note: {
        fields: { ...fields, team: relation('Team') },
        rows: { read: ({ claims }) => ({ team: { name: { eq: claims.team } } }) },
      },
      Pin: { fields: { note: relation('Note') } },
    },
  });
  const team = await api.create('Team', { name: 'red' });
  const { id } = await api.create('Note', { teamId: team.id });
  await api.create('Pin', { noteId: id });
  const [ada, bo, cy] = await Promise.all(
    Object.entries({ ada: 'red', bo: 'red', cy: 'blue' }).map(([name, team]) => signIn(name, { team })),
  );
  const queries = [
    '{ notes { nodes { id } } }',
    `{ note(id: "${id}") { id } }`,
    '{ pins { nodes { noteId } } }',
    '{ pins(where: { noteId: { isNull: false } }) { nodes { __typename } } }',
  ];
  const shows = async (client, query) => /note_|Pin/.test(JSON.stringify(await client.get(query)));
  const hits = () => metric(api, 'cache_hits_total');
  /** Only a caller who has never asked before can show that an answer is shared. */
  let strangers = 0;
  async function isShared(query) {
    await ada.get(query);
    const [stranger, before] = [await signIn(`s${strangers++}`, { team: 'red' }), await hits()];
    return (await shows(stranger, query)) && (await hits()) > before;
  }

  for (const query of queries) {
    await expect.poll(() => isShared(query)).toBe(true);
    expect(await Promise.all([bo, cy, ada, cy].map((client) => shows(client, query))), query).toEqual([
      true,
      false,
      true,
      false,
    ]);
  }
  await api.update('Team', team.id, { name: 'blue' });
  for (const query of queries)
    expect(await Promise.all([ada, cy].map((client) => shows(client, query))), query).toEqual([false, true]);
});

test("a hook's records keep to its caller's rules, and an upsert of what a caller sees changes nothing", async () => {
  let found;
  const { api, signIn } = await startWithTokens({
    kinds: {
      Author: { fields, rows: { read: mine } },
      Book: {
        fields: {
          ...fields,
          editor: relation('Author'),
          authors: relation('Author', { many: true, back: 'written' }),
        },
      },
      Probe: {
        fields,
        hooks: {
          async afterWrite({ name: id }, { records, asAdmin }) {
            found = {
              author: await records.Author.get(id),
              counts: [await records.Author.count(), await asAdmin().records.Author.count()],
              books: await records.Book.list(),
              update: await records.Author.update(id, {}).catch(({ extensions }) => extensions.code),
            };
          },
        },
      },
    },
  });
  const [own, other] = (await api.createMany('Author', [{ owner: 'ada' }, { owner: 'bo' }])).map(
    ({ id }) => id,
  );
  await api.create('Book', { name: 'B', editorId: other, authors: [other, own] });
  const ada = await signIn('ada');
  await ada.create('Probe', { name: other });
  expect(found).toMatchObject({
    author: null,
    counts: [1, 2],
    books: [{ editorId: null, authors: [own] }],
    update: 'NOT_FOUND',
  });

  const upsert = `mutation { upsertBooks(inputs: [{ name: "B", editorId: null, authors: ["${own}"] }]) { version } }`;
  expect(await ada.get(upsert)).toEqual([{ version: 1 }]);
});

test('messages keep to their own rules, also in a broadcast, and each restricted sender has idempotency keys of their own', async () => {
  const { api, signIn } = await startWithTokens({
    kinds: {
      Customer: { fields: { owner: text() } },
      Message: { rows: { read: (caller) => ({ customer: mine(caller) }) } },
    },
  });
  const customers = await api.createMany('Customer', [
    { firstName: 'A', owner: 'ada', phone: '+14155550121' },
    { firstName: 'B', owner: 'bo', phone: '+14155550122' },
  ]);
  const [ada, bo] = [await signIn('ada'), await signIn('bo')];
  const [toAda, toBo] = customers.map(({ id }) => ({ to: null, customerId: id, idempotencyKey: 'k' }));
  const sent = await ada.send('Hi', toAda);
  expect((await ada.send('Hi', toAda)).id).toBe(sent.id);
  // A right guess at what Ada sent is refused as a wrong one is.
  for (const body of ['Hi', 'Ho'])
    expect((await bo.error(SEND, { input: { ...toAda, body } })).code).toBe('FORBIDDEN');
  expect((await bo.send('Hi', toBo)).id).not.toBe(sent.id);
  const redirect = { id: sent.id, input: { customerId: toBo.customerId } };
  expect((await ada.error(change('Message'), redirect)).code).toBe('FORBIDDEN');

  expect((await ada.error(BROADCAST, { input: { audience: {}, template: 'Hi' } })).code).toBe('FORBIDDEN');
  expect(await api.count('broadcasts')).toBe(0);
  const { id, recipients } = await ada.broadcast('Hi', {
    audience: mine({ subject: 'ada' }),
    sendAt: TOMORROW,
  });
  expect(recipients).toBe(1);
  expect((await bo.error(action('cancelBroadcast', id))).code).toBe('FORBIDDEN');
  expect(await ada.get(action('cancelBroadcast', id))).toEqual({ id });
  expect(await api.count('messages')).toBe(2);
});
