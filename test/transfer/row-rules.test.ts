import { expect, test } from 'vitest';
import { boolean, relation, text } from '../../src/index.js';
import { times } from '../support/client.js';
import { startWithTokens } from '../support/owners.js';

/** A caller sees what is theirs or nobody's, and may write what is not frozen. */
const rows = {
  read: ({ subject }) => ({ or: [{ owner: { eq: subject } }, { owner: { isNull: true } }] }),
  write: () => ({ frozen: { eq: false }, not: { name: { startsWith: 'Dr' } } }),
};
const common = {
  name: text({ required: true }),
  code: text({ unique: true }),
  owner: text(),
  frozen: boolean({ default: false }),
};
const kinds = {
  Author: {
    fields: {
      ...common,
      mentor: relation('Author', { back: 'pupils' }),
      admires: relation('Author', { many: true, back: 'admirers' }),
    },
    rows: { ...rows, write: () => ({ and: [rows.write(), { not: { mentor: { name: { eq: 'Boss' } } } }] }) },
  },
  Book: {
    fields: {
      ...common,
      editor: relation('Author'),
      authors: relation('Author', { many: true, back: 'written' }),
    },
    rows,
  },
};

async function start() {
  const { api, signIn } = await startWithTokens({ kinds });
  const made = await api.createMany('Author', [
    { name: 'Ann', code: 'a', owner: 'ada' },
    { name: 'Hal', code: 'h', owner: 'bo' },
    { name: 'Ann', code: 'twin', owner: 'bo' },
  ]);
  const [ann, hal] = made.map(({ id }) => id);
  return { api, ada: await signIn('ada'), ann, hal };
}

const json = JSON.stringify;
const faults = ({ errors }) => errors.map(({ row, field, code }) => `${row} ${field} ${code}`);

test('an import writes no record that is hidden or out of reach, before or after, and skips such rows without a trace', async () => {
  const { api, ada, hal } = await start();
  const [secret] = await api.createMany('Book', [
    { name: 'Secret', code: 's', owner: 'bo' },
    { name: 'Frozen', code: 'f', frozen: true },
    { name: 'Mine', code: 'm', owner: 'ada' },
  ]);
  const file = json([
    { id: secret.id, name: 'By id' },
    { code: 's', name: 'By key' },
    { code: 'f', frozen: false },
    { code: 'm', owner: 'bo', editor: 'Made in vain' },
    { code: 'n1', name: 'Given away', owner: 'bo' },
    { code: 'n2', name: 'Hidden editor', editorId: hal },
    { code: 'n3', name: 'Hidden author', authors: [hal] },
    { code: 'n4', name: 'Barred editor', editor: 'Dr No' },
    { code: 'n5', name: 'Good', editor: 'Ann', authors: ['Hal'] },
  ]);
  const expected = [
    '1 id NOT_FOUND',
    '2 code DUPLICATE',
    '3 null FORBIDDEN',
    '4 null FORBIDDEN',
    '5 null FORBIDDEN',
    '6 editorId NOT_FOUND',
    '7 authors NOT_FOUND',
    '8 editor NOT_FOUND',
  ];
  const before = await api.records('books');
  const refused = await ada.load('books', file);
  expect([refused.accepted, ...faults(refused)]).toEqual([false, ...expected]);
  expect(json(refused)).not.toContain('Secret');
  expect(await api.records('books')).toEqual(before);

  const skipped = await ada.load('books', file, 'skipInvalid');
  expect(faults(skipped)).toEqual(expected);
  expect(skipped).toMatchObject({ created: 1, updated: 0, unchanged: 0, invalid: 8 });
  expect((await api.records('books')).slice(0, -1)).toEqual(before);
  // The hidden Ann is no rival, and the hidden Hal is not the one that was named.
  expect(
    (await api.get('{ books(last: 1) { nodes { editor { code } authors { nodes { code } } } } }')).nodes,
  ).toEqual([{ editor: { code: 'a' }, authors: { nodes: [{ code: null }] } }]);
  expect(await api.pluck('authors', 'name')).toEqual(['Ann', 'Hal', 'Ann', 'Hal']);
});

test("importing one's own export changes nothing, and a changed list keeps its hidden entries", async () => {
  const { api, ada, ann, hal } = await start();
  await api.create('Book', { name: 'B', code: 'b', editorId: hal, authors: [hal, ann] });
  expect(await ada.records('books')).toMatchObject([{ editor: null, authors: ['Ann'] }]);
  for (const format of ['csv', 'json'])
    expect(await ada.load('books', await ada.download('books', `format=${format}`))).toMatchObject({
      updated: 0,
      unchanged: 1,
    });

  expect(await ada.load('books', 'code,authors\nb,Zoe')).toMatchObject({ updated: 1 });
  expect(await api.records('books')).toMatchObject([{ editor: 'Hal', authors: ['Zoe', 'Hal'] }]);
});

test('links to other rows of the file keep to the rules, and never lead to a hidden record', async () => {
  const { api, ada, ann, hal } = await start();
  await api.update('Author', ann, { mentorId: hal, admires: [hal] });
  const file = json([
    { code: 'a', admires: ['Later'] },
    { code: 'p1', name: 'Barred by its link', mentor: 'Boss' },
    { code: 'p2', name: 'Follows an impostor', mentor: 'Impostor' },
    { code: 'p3', name: 'Follows a gift', mentor: 'Gift' },
    { id: hal, name: 'Impostor' },
    { code: 'g', name: 'Gift', owner: 'bo' },
    { code: 'b', name: 'Boss' },
    ...times(2000, (index) => ({ name: `Filler ${index}` })),
    { code: 'l', name: 'Later' },
  ]);
  const report = await ada.load('authors', file, 'skipInvalid');
  expect(faults(report)).toEqual([
    '2 null FORBIDDEN',
    '3 mentor NOT_FOUND',
    '4 mentor NOT_FOUND',
    '5 id NOT_FOUND',
    '6 null FORBIDDEN',
  ]);
  expect(report).toMatchObject({ created: 2002, updated: 1 });
  expect(await api.count('authors')).toBe(2005);
  expect((await api.records('authors'))[0]).toMatchObject({ mentor: 'Hal', admires: ['Later', 'Hal'] });
});
