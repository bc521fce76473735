import { parse } from 'csv-parse/sync';
import { readSheet } from 'read-excel-file/node';
import { expect, test } from 'vitest';
import { movie, product } from '../support/client.js';
import { startFiles, withFiles } from '../support/files.js';

const KINDS = ['categories', 'movies', 'foods', 'products', 'customers'];
const TEXTS = [
  '=1+1',
  "'=1",
  '-',
  '@a',
  '4.41E+11',
  '007',
  'a,"b";\tc',
  'one\r\ntwo\rthree',
  '_x000D_ <&> \u0001 😎',
  'NULL',
  '="a"',
];

test.for(['csv', 'tsv', 'json', 'jsonl', 'xlsx'])(
  '%s gives the same records in an empty database',
  async (format) => {
    const [from, to] = [await startFiles(), await startFiles()];
    const { id: categoryId } = await from.create('Category', { name: '=Odd' });
    await from.createMany(
      'Product',
      TEXTS.map((text) =>
        product(text, { name: text, price: '1.234', actualCost: '999999999999999.9999', categoryId }),
      ),
    );
    await from.createMany('Movie', [
      movie('Twin'),
      movie('Twin'),
      movie('Old', { releaseDate: '1895-12-28' }),
      movie('New', { releaseDate: '2020-04-03', rating: 0.1 + 0.2 }),
    ]);
    await from.createMany('Food', [
      { name: 'a', fat: 1e-7, measures: TEXTS.map((label) => ({ label, grams: 1.234 })) },
      { name: 'a' },
    ]);
    await from.createMany('Customer', [
      { company: 'a', tags: TEXTS },
      { company: 'a', phone: '+14155550123', tags: ['=x', 'y z'] },
    ]);
    await from.get('mutation { optOut(phone: "+14155550123") }');

    for (const kind of KINDS) {
      const file = await from.download(kind, `format=${format}`);
      expect((await to.load(kind, file)).errors).toEqual([]);
      expect(await to.records(kind)).toEqual(await from.records(kind));
      expect(await to.load(kind, file)).toMatchObject({ created: 0, updated: 0, errors: [] });
    }
  },
);

test('text that looks like a formula stays text in a spreadsheet', async () => {
  const api = await startFiles();
  await api.create('Movie', movie('=HYPERLINK("x")', { releaseDate: '2020-04-03', rating: 7 }));
  expect(parse(await api.download('movies'), { bom: true, columns: true })[0].title).toBe(
    '\'=HYPERLINK("x")',
  );
  const [, row] = await readSheet(await api.download('movies', 'format=xlsx'));
  expect(row.slice(1, 6)).toEqual(['=HYPERLINK("x")', 'Someone', new Date('2020-04-03'), null, 7]);
});

test('an export applies its filter, search and order, and the scopes of its caller', async () => {
  const api = await startFiles({ template: 'sample' });
  const stranger = withFiles(api.as(null));
  const rows = JSON.parse(
    await stranger.download('products', 'format=json&filter=Price lt 8&search=popcorn&orderBy=price desc'),
  );
  expect(rows.map(({ sku }) => sku)).toEqual(['POP-L', 'POP-S']);
  expect(rows[0]).not.toHaveProperty('actualCost');
  for (const [path, status] of Object.entries({
    customers: 401,
    'products?filter=ActualCost gt 1': 401,
    'products?orderBy=actualCost': 401,
    'products?filter=Nope': 400,
    'products?format=pdf': 400,
  })) {
    expect((await stranger.fetch(`/export/${path}`)).status, path).toBe(status);
  }
});

test('downloads that are abandoned let go of the database', async () => {
  const api = await startFiles({ template: 'sample' });
  for (const format of ['csv', 'xlsx', 'csv', 'xlsx'])
    await (await api.fetch(`/export/foods?format=${format}`)).body.cancel();
  expect(await api.records('foods')).toHaveLength(8789);
  await expect
    .poll(() =>
      api.sql(
        "SELECT query FROM pg_stat_activity WHERE datname = current_database() AND state LIKE 'idle in%'",
      ),
    )
    .toEqual([]);
});

test('an export takes a `where` as JSON, and checks it as a query would', async () => {
  const api = await startFiles();
  await api.createMany('Product', [product('a', { stock: 1 }), product('b')]);
  const download = async (where) =>
    JSON.parse(await api.download('products', new URLSearchParams({ format: 'json', where })));
  expect(await download('{"stock":{"eq":0}}')).toMatchObject([{ sku: 'b' }]);
  for (const where of ['{', '{"nope":1}', '{"stock":{"eq":"x"}}', '7'])
    expect((await download(where)).errors[0].extensions.fieldErrors[0].path[0]).toBe('where');
});
