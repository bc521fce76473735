import { expect, test } from 'vitest';
import * as is from '../../src/fields/index.js';
import { times } from '../support/client.js';
import { startFiles, withFiles } from '../support/files.js';
import { rowsPerStatement } from '../support/gateway.js';

const counts = ({ created, updated, unchanged, errors }) => [created, updated, unchanged, ...errors];
const start = (kinds) => startFiles({ config: { kinds } });
const column = async (api, kind, name) => (await api.records(kind)).map((row) => row[name]);

const SHOP = {
  Author: { fields: { name: is.text({ required: true }), email: is.email({ unique: true }) } },
  Book: {
    fields: {
      title: is.text({ required: true }),
      isbn: is.text({ unique: true, aliases: ['EAN'] }),
      price: is.money(),
      editor: is.relation('Author', { back: 'edited' }),
      authors: is.relation('Author', { many: true }),
      buyer: is.relation('Customer'),
      fans: is.relation('Customer', { many: true, back: 'liked' }),
      gift: is.relation('Product'),
    },
  },
};
const TREE = {
  Topic: {
    fields: {
      name: is.text({ required: true }),
      rank: is.number({ whole: true, min: 0 }),
      parent: is.relation('Topic'),
      related: is.relation('Topic', { many: true, back: 'relatedFrom' }),
    },
  },
};
const THING = {
  fields: {
    label: is.text(),
    index: is.number({ whole: true, unique: true }),
    row: is.number(),
    claimedBy: is.email({ unique: true }),
    order: is.money({ min: -10 }),
    user: is.phone(),
    site: is.url(),
    done: is.boolean(),
    day: is.date(),
    at: is.dateTime({ unique: true }),
    size: is.choice(['EXTRA_LARGE', 'NONE', 'A']),
    marks: is.tags({ default: ['new'] }),
    parent: is.relation('Thing'),
    authors: is.relation('Author', { many: true }),
  },
};

test('every type of field, and names that are not unique, come back the same in every format', async () => {
  const kinds = { Author: SHOP.Author, Thing: THING };
  const [from, to] = [await start(kinds), await start(kinds)];
  const names = ['Twin', 'Twin', 'twin', 'A', 'B', 'A, B', '=x; y', '[1]'];
  const ids = (
    await from.createMany(
      'Author',
      names.map((name) => ({ name })),
    )
  ).map(({ id }) => id);
  const [first, second, third] = await from.createMany('Thing', [
    { label: 'same', index: 0, row: -1.234, order: '-1.234', done: false, marks: [], authors: ids },
    { label: 'same', user: '+14155550123', site: 'https://a.example/?b=1,2', authors: ids.slice(3, 5) },
    { label: 'only', row: 1e21, claimedBy: 'a@b.example', day: '2020-04-03', size: 'NONE', done: true },
    { at: '2020-04-03T01:02:03.456+02:00', marks: ['a,b'], authors: [ids[5]] },
  ]);
  await from.update('Thing', first.id, { parentId: third.id });
  await from.update('Thing', third.id, { parentId: second.id });
  const [exported] = await from.records('things');
  expect(exported).toMatchObject({ parent: 'only', authors: [ids[0], ids[1], ...names.slice(2)] });

  const stored = (api) => api.sql('SELECT * FROM thing ORDER BY id');
  for (const format of ['csv', 'tsv', 'json', 'jsonl', 'xlsx']) {
    await to.sql('TRUNCATE thing, author CASCADE');
    await to.load('authors', await from.download('authors', `format=${format}`));
    const file = await from.download('things', `format=${format}`);
    expect(counts(await to.load('things', file)), format).toEqual([4, 0, 0]);
    expect(await stored(to), format).toEqual(await stored(from));
    expect(counts(await to.load('things', file)), format).toEqual([0, 0, 4]);
  }
});

test('cells are read as people write them, and every unique field is checked', async () => {
  const api = await start({ Author: SHOP.Author, Thing: THING });
  const file =
    'index,size,done,at,claimed by\n0,extra-large,Y,25/12/2020 1:30 pm,a@b.example\n1,none,no,03/04/2020 09:00 +02,';
  expect(await api.load('things', file)).toMatchObject({
    created: 2,
    notices: [expect.stringContaining('UTC')],
  });
  expect(await api.records('things')).toMatchObject([
    { size: 'EXTRA_LARGE', done: true, at: '2020-12-25T13:30:00.000Z' },
    { size: 'NONE', done: false, at: '2020-04-03T07:00:00.000Z' },
  ]);
  expect(counts(await api.load('things', file))).toEqual([0, 0, 2]);
  const bad =
    'index,size,at,claimedBy\n2,A-,,\n3,,,a@b.example\n4,,2020-12-25T13:30:00Z,\n5,,,c@d.example\n6,,,c@d.example\n,,,a@b.example';
  expect(await api.rowErrors('things', bad)).toEqual([
    '2 size INVALID',
    '3 claimedBy DUPLICATE',
    '4 at DUPLICATE',
    '6 claimedBy DUPLICATE',
    '7 claimedBy DUPLICATE',
  ]);
});

test('a column names related records by id, key or name, and those that are missing are made', async () => {
  const api = await start(SHOP);
  const [ada] = await api.createMany('Author', [
    { name: 'Ada', email: 'ada@example.com' },
    { name: 'Ada' },
    { name: 'Crosby, Stills' },
  ]);
  const file = `title,EAN,price,author,editor
    A,1,9.99,"Ann, Bob",ada@example.com
    B,2,5,"Le Guin, Ursula; ann",${ada.id}
    C,3,5,"Crosby, Stills",BOB
    D,4,5,"[""Cy, Jr""]",`;
  expect(counts(await api.load('books', file))).toEqual([4, 0, 0]);
  expect(await api.records('books')).toMatchObject([
    { isbn: '1', authors: ['Ann', 'Bob'], editor: ada.id },
    { authors: ['Le Guin, Ursula', 'Ann'], editor: ada.id },
    { authors: ['Crosby, Stills'], editor: 'Bob' },
    { authors: ['Cy, Jr'], editor: null },
  ]);
  expect(counts(await api.load('books', file))).toEqual([0, 0, 4]);

  const bad = 'title,editor,gift,buyer\nE,Ada,,\nF,Unused,Mug,\nG,,,+14155550123';
  expect((await api.load('books', bad, 'skipInvalid')).errors.map(({ message }) => message)).toEqual([
    'Editor "Ada" matches more than one author. Give its id.',
    'Gift "Mug" matches no product, and one cannot be made: SKU is required. Price is required.',
    'Buyer "+14155550123" matches no customer.',
  ]);
  expect(await api.count('authors')).toBe(7);

  const statements = async (count) => {
    const rows = times(count, (n) => `t,"a${count}-${n}; b${n}",e${count}-${n}`);
    return (await rowsPerStatement(() => api.load('books', ['title,authors,editor', ...rows].join('\n'))))
      .length;
  };
  expect(await statements(500)).toBeLessThan((await statements(2)) + 5);
});

test("the related kind's scopes hold on the way in and on the way out", async () => {
  const api = await start(SHOP);
  const { id } = await api.create('Customer', { company: 'Acme' });
  const clerk = withFiles(await api.withScopes('catalog:read', 'catalog:write'));
  const reader = withFiles(await api.withScopes('catalog:write', 'customers:read'));
  expect((await clerk.load('books', 'title,buyer\nA,Acme')).errors[0].extensions.scope).toBe(
    'customers:read',
  );
  expect(counts(await clerk.load('books', `title,buyer,fans\nA,${id},${id}`))).toEqual([1, 0, 0]);
  expect(await reader.rowErrors('books', 'title,buyer\nB,Acme\nC,Other')).toEqual(['3 buyer NOT_FOUND']);

  expect(await api.records('books')).toMatchObject([{ buyer: 'Acme', fans: ['Acme'] }]);
  const [seen] = await clerk.records('books');
  expect([seen.buyerId, seen.buyer, seen.fans]).toEqual([id, undefined, undefined]);
});

test('a natural key can hold a number and a relation, and without one every row is new', async () => {
  const fields = { author: is.relation('Author', { required: true }), place: is.number(), note: is.text() };
  const api = await start({
    Author: SHOP.Author,
    Prize: { fields, naturalKeys: [['author', 'place']] },
    Remark: { fields: { note: is.text() } },
  });
  expect(counts(await api.load('prizes', 'author,place,note\nAnn,0,a\nAnn,1,b\nBob,0,c'))).toEqual([3, 0, 0]);
  expect(counts(await api.load('prizes', 'author,place,note\nann,0,z\nCy,0,d\nBob,0,c'))).toEqual([1, 1, 1]);
  expect(await api.rowErrors('prizes', 'author,place\nDi,1\nDI,1\n,2')).toEqual([
    '3 authorId DUPLICATE',
    '4 authorId REQUIRED',
  ]);
  for (const _ of [1, 2]) expect(counts(await api.load('remarks', 'note\na\na'))).toEqual([2, 0, 0]);
});

test('rows point at earlier and later rows of their file, however far apart', async () => {
  const api = await start(TREE);
  const size = 4500;
  const rows = times(
    size,
    (n) => `topic ${n} ${'.'.repeat(20)},topic ${size - 1 - n} ${'.'.repeat(20)},Root`,
  );
  expect(counts(await api.load('topics', ['name,parent,related', ...rows].join('\n')))).toEqual([size, 0, 0]);
  const pairs = await api.sql(`SELECT count(*)::int AS count FROM topic a JOIN topic b ON a.parent_id = b.id
    WHERE b.parent_id = a.id AND a.version = 1`);
  expect([pairs[0].count, await api.count('topics')]).toEqual([size, size + 1]);
});

test('a row that points at a skipped row is skipped too', async () => {
  const api = await start(TREE);
  const file = 'name,rank,parent,related\na,1,b,\nb,1,,"e, c"\nc,-1,,\nd,1,e,d\ne,1,,';
  expect(await api.rowErrors('topics', file)).toEqual(['4 rank TOO_SMALL']);
  expect(await api.rowErrors('topics', file, 'skipInvalid')).toEqual([
    '2 parent NOT_FOUND',
    '3 related NOT_FOUND',
    '4 rank TOO_SMALL',
  ]);
  expect(await column(api, 'topics', 'name')).toEqual(['d', 'e']);
  expect(await api.rowErrors('topics', 'name,parent\nx,y\ny,\ny,')).toEqual(['2 parent INVALID']);
});

test('tags take a singular header, unless another field has that name', async () => {
  const api = await start({ Book: { fields: { note: is.text(), notes: is.tags(), genres: is.tags() } } });
  await api.load('books', 'Note,Genre\nSigned,"Fantasy, Comedy"\n');
  expect(await api.records('books')).toMatchObject([
    { note: 'Signed', notes: [], genres: ['Fantasy', 'Comedy'] },
  ]);
});

test("an amount's sign sets a currency only for a caller who has that field's scope", async () => {
  const Fee = { fields: { amount: is.money(), currency: is.text({ scope: 'fees:currency' }) } };
  const api = await start({ Fee });
  const writer = withFiles(await api.withScopes('catalog:write'));
  expect((await writer.load('fees', 'amount\n€5')).errors[0].extensions.scope).toBe('fees:currency');
  expect(await api.load('fees', 'amount\n€5')).toMatchObject({ created: 1 });
  expect(await api.records('fees')).toMatchObject([{ currency: 'EUR' }]);
});
