import { expect, test } from 'vitest';
import { movie, product, times } from '../support/client.js';
import { startFiles, withFiles } from '../support/files.js';

const counts = ({ created, updated, unchanged }) => [created, updated, unchanged];

test('a second run changes nothing, an absent column leaves its field alone, and an empty cell clears it', async () => {
  const api = await startFiles();
  const file =
    'SKU,Name,Price,Actual Cost,stock,category,Shelf\na,Tea,2.5,1,,Drinks,x\nb,Chai,3,2,4,DRINKS,y\n';
  expect(await api.load('products', file)).toMatchObject({
    created: 2,
    errors: [],
    ignoredColumns: ['Shelf'],
  });
  expect(counts(await api.load('products', file))).toEqual([0, 0, 2]);
  expect(counts(await api.load('products', 'sku,actual_cost\na,\nb,2.00', 'default=stock=9'))).toEqual([
    0, 1, 1,
  ]);
  expect(await api.records('products')).toMatchObject([
    { sku: 'a', price: '2.50', actualCost: null, stock: 0, category: 'Drinks', version: 2 },
    { sku: 'b', actualCost: '2.00', stock: 4, category: 'Drinks', version: 1 },
  ]);
  expect(await api.count('categories')).toBe(1);
});

test('bad rows stop everything, unless they are to be skipped, and a dry run writes nothing', async () => {
  const api = await startFiles();
  const file =
    'Spring list\n\nsku,name,price,category\na,"Two\nlines",1,Kept\n\nb,,-1,Dropped\nc,"a\0b",x,\na,Again,1,\nd,Tea,2,4,\n';
  const errors = [
    '6 name REQUIRED',
    '6 price TOO_SMALL',
    '7 price INVALID',
    '7 name INVALID',
    '8 sku DUPLICATE',
    '9 null INVALID',
  ];
  expect(await api.rowErrors('products', file)).toEqual(errors);
  expect((await api.fetch('/import/products', { method: 'POST', body: file })).status).toBe(422);
  expect(counts(await api.load('products', file, 'dryRun&skipInvalid'))).toEqual([1, 0, 0]);
  expect([await api.count('products'), await api.count('categories')]).toEqual([0, 0]);

  expect(await api.rowErrors('products', file, 'skip-invalid=true')).toEqual(errors);
  expect([await api.pluck('products', 'sku'), await api.pluck('categories', 'name')]).toEqual([
    ['a'],
    ['Kept'],
  ]);
});

test('a key that repeats is reported, however far apart its rows are', async () => {
  const api = await startFiles();
  const file = ['name,description', ...times(5000, (n) => `c${n},${'x'.repeat(50)}`), 'C7,again'].join('\n');
  expect((await api.load('categories', file)).errors).toEqual([
    { row: 5002, field: 'name', code: 'DUPLICATE', message: 'Name repeats that of row 9.' },
  ]);
});

test('rows match by id, or by the first natural key that they have', async () => {
  const api = await startFiles();
  const [a] = await api.createMany('Product', [product('a'), product('b')]);
  expect(await api.rowErrors('products', `id,sku\n${a.id},b\nmov_1,c`)).toEqual(
    expect.arrayContaining(['2 sku DUPLICATE', '3 id INVALID']),
  );
  expect(counts(await api.load('products', `id,sku\n${a.id},renamed`))).toEqual([0, 1, 0]);

  for (const [kind, file] of Object.entries({
    foods: 'code,name\n01,Apple\n,Apple\n02,Apple',
    movies: 'title,director,release date\nDune,A,1984-12-14\nDune,A,\nDune,B,',
    customers: 'phone,first name,company\n+1 415 555 0123,Ada,\n,Ada,\n,Ada,Acme',
  })) {
    expect(counts(await api.load(kind, file)), kind).toEqual([3, 0, 0]);
    expect(counts(await api.load(kind, file)), kind).toEqual([0, 0, 3]);
  }
  expect(await api.rowErrors('movies', 'title,director,rating\nDune,A,7')).toEqual(['2 title INVALID']);
});

test("map and default cover other headers, and another system's ids are ignored", async () => {
  const api = await startFiles();
  const file = 'ID,itemNo,label,categoryID,unitPrice\n1,007,Chai,4,18';
  const report = await api.load(
    'products',
    file,
    'map=itemNo=sku&map=label=name&map=unit price=price&default=currency=eur',
  );
  expect(report.ignoredColumns.sort()).toEqual(['ID', 'categoryID']);
  expect(await api.records('products')).toMatchObject([
    { sku: '007', name: 'Chai', currency: 'EUR', category: null },
  ]);
  expect((await api.load('products', file, 'map=nope=sku')).errors[0].message).toContain('"nope"');
  expect((await api.load('products', file, 'map=label=nope')).errors[0].extensions.code).toBe(
    'BAD_USER_INPUT',
  );
});

test('two imports of one file at once make each record once', async () => {
  const api = await startFiles();
  const file = JSON.stringify(times(300, (n) => movie(`m${n}`)));
  await Promise.all(times(4, () => api.load('movies', file)));
  expect(await api.count('movies')).toBe(300);
});

test('an import needs the scopes that its mutations would', async () => {
  const api = await startFiles();
  const writer = withFiles(await api.withScopes('catalog:write'));
  const missing = async (client, ...args) => (await client.load(...args)).errors[0].extensions.scope;
  expect(await missing(withFiles(api.as(null)), 'movies', 'title')).toBe('catalog:write');
  expect(await missing(writer, 'customers', 'company')).toBe('customers:write');
  expect(await missing(writer, 'products', 'sku,actualCost\na,1')).toBe('catalog:cost');
  expect(await missing(writer, 'products', 'sku,x\na,1', 'map=x=actualCost')).toBe('catalog:cost');
});
