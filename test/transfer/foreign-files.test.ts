import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { text } from '../../src/index.js';
import { startFiles, withFiles } from '../support/files.js';

const [ADA, BO] = ['+14155550123', '+14155550124'];
const said = (words) => expect.arrayContaining([expect.stringContaining(words)]);

/** Imports into an empty table, and gives the report with the records that it made. */
async function startReading(options) {
  const api = await startFiles(options);
  return async (kind, file, query) => {
    await api.sql(`DELETE FROM ${kind.slice(0, -1)}`);
    return { ...(await api.load(kind, file, query)), records: await api.records(kind) };
  };
}

test('a header is matched by its meaning, the best candidate first, and the report shows each guess', async () => {
  const read = await startReading({
    config: { kinds: { Product: { fields: { brand: text({ aliases: ['Vendor'] }) } } } },
  });
  const shop = await read(
    'products',
    'Item Number,Product Title*,Sale price,Regular price (EUR),Qty,Vendor (optional),Shelf\nA1,Mug,7,9.50,3,Acme,top',
  );
  expect(shop.records).toMatchObject([
    { sku: 'A1', name: 'Mug', price: '9.50', currency: 'EUR', stock: 3, brand: 'Acme' },
  ]);
  expect(shop.ignoredColumns).toEqual(['Sale price', 'Shelf']);
  expect(shop.columns).toContainEqual({
    column: 'Regular price (EUR)',
    field: 'price',
    isGuess: true,
    sample: '9.50',
  });

  const cases = [
    ['products', 'sku,Desc,Label,price\na,Holds tea,Mug,1', { name: 'Mug', description: 'Holds tea' }],
    [
      'foods',
      'Food name,Energy (kJ),Energy (kcal),Protein (mg),Total Fat (g),carbs_100g\nTea,4,1,9,Tr,< 0.5',
      { name: 'Tea', calories: 1, protein: null, fat: 0, carbohydrate: 0.5 },
    ],
    [
      'movies',
      'Series_Title,Directed by,Released,Runtime,IMDB_Rating\nUp,Docter,yes,96 min,8.3',
      { title: 'Up', releaseDate: null, runtimeMinutes: 96, rating: 8.3 },
    ],
    ['products', 'sku,name,Title,price,Quantity\na,Mug,Other,1,10 boxes of 20', { name: 'Mug', stock: 0 }],
    [
      'customers',
      `Contact name,Fax,Home Phone,Mobile Phone\nUrsula Le Guin,+14155550199,${BO},${ADA}`,
      { firstName: 'Ursula', lastName: 'Le Guin', phone: ADA },
    ],
    [
      'customers',
      `Name,Home Phone,Mobile Phone\n"King, Ada",${BO},`,
      { firstName: 'Ada', lastName: 'King', phone: BO },
    ],
    [
      'customers',
      `Given Name,Labels,Phone 1 - Label,Phone 1 - Value,Phone 2 - Label,Phone 2 - Value\nAda,Trade ::: * myContacts,Work Fax,${BO},Mobile,${ADA} ::: ${BO}`,
      { tags: ['Trade'], phone: ADA },
    ],
    [
      'customers',
      'company,phone,tags\nAcme,N/A,"""vip"",""trade"""',
      { phone: null, tags: ['vip', 'trade'] },
    ],
    ['customers', `First Name,Phone,Accepts SMS Marketing\nBo,${BO},no`, { optedOut: true }],
    ['products', 'ID,sku,name,price,created_at,Version\n7,a,Mug,1,yesterday,v2', { version: 1 }],
  ];
  for (const [kind, file, record] of cases)
    expect(await read(kind, file), file).toMatchObject({ errors: [], records: [record] });
});

test('a guess never asks for a scope that the caller lacks', async () => {
  const api = await startFiles();
  const report = await withFiles(await api.withScopes('catalog:write')).load(
    'products',
    'sku,name,price,Cost\na,Mug,2,1',
  );
  expect(report).toMatchObject({ created: 1, ignoredColumns: ['Cost'] });
});

test('a missing column is one error, like errors are summed up, and a value is no header', async () => {
  const read = await startReading();
  expect(await read('products', 'sku,name\na,Mug\nb,Cup')).toMatchObject({
    invalid: 2,
    errors: [{ row: null, field: 'price', code: 'REQUIRED', message: expect.stringContaining('no column') }],
  });
  expect((await read('products', 'sku,name,price\na,,1\nb,Cup,x\nc,Jug,y')).summary).toMatchObject([
    { field: 'price', count: 2, rows: [3, 4] },
    { field: 'name', count: 1 },
  ]);
  expect(await read('customers', 'Wer,Was\nAcme,Company\nBolt,Shop')).toMatchObject({
    accepted: false,
    errors: [{ row: 1, message: expect.stringContaining('--map') }],
  });
});

test("variants take their product's name, and rows that are no record are left out with a notice", async () => {
  const read = await startReading();
  const mugs = [
    { sku: 'S', name: 'Mug', price: '8.00' },
    { sku: 'L', name: 'Mug', price: '9.00' },
  ];
  const files = {
    picture: 'Handle,Title,Variant SKU,Variant Price\nmug,Mug,S,8\nmug,,L,9\nmug,,,',
    Variant: 'name,slug,optionValues,sku,price\nMug,mug,small,S,8\n,,large,L,9',
    head: 'Type,SKU,Name,Regular price\nvariable,M,Mug,\nvariation,S,Mug,8\nvariation,L,Mug,9',
    total: 'sku,name,price\nS,Mug,8\nL,Mug,9\nTotal,,17',
    Markdown: '```csv\nsku,name,price\nS,Mug,8\nL,Mug,9\n```\nEnjoy!',
  };
  for (const [word, file] of Object.entries(files))
    expect(await read('products', file), word).toMatchObject({ records: mugs, notices: said(word) });
  expect(
    (await read('products', 'Handle,Title,Variant SKU,Variant Price\nmug,Mug,S,8\ncup,,L,9')).errors,
  ).toMatchObject([{ row: 3, field: 'name' }]);
  expect((await read('foods', 'name,calories\nOats,380\nTotal,330\nRice,360')).created).toBe(3);
});

test('quotes, encodings and wrappers of other programs are read', async () => {
  const read = await startReading();
  const files = [
    ['sku, name, price\nA1, "Mug", 9.50', 'Mug'],
    ['sku,name,price\nA1,"Mug, blue"  ,9.50', 'Mug, blue'],
    ['sku,name,price\nA1,"Pipe 12\\" long, bent",9.50', 'Pipe 12" long, bent'],
    ['sku,name,price\nA1,"C:\\mugs\\",9.50', 'C:\\mugs\\'],
    ['sku\tdescription\tname\tprice\nA1\t\tMug\t9.50', 'Mug'],
    [iconv.encode('sku,name,price\nA1,Tasse «\xa0été\xa0»,9.50', 'windows-1252'), 'Tasse «\xa0été\xa0»'],
    [
      '{"tags": ["a"], "title": "All", "data": {"results": [{"sku": "A1", "name": "Mug", "price": 9.5}]}}',
      'Mug',
    ],
  ];
  for (const [file, name] of files)
    expect((await read('products', file)).records, `${file}`).toMatchObject([
      { sku: 'A1', name, price: '9.50' },
    ]);
});

test('an amount keeps its currency, and one that could be misread is refused', async () => {
  const read = await startReading();
  const priced = (price, query) => read('products', `sku,name,price\na,Mug,${price}`, query);
  for (const [price, currency] of [
    ['1500 JPY', 'JPY'],
    ['£3', 'GBP'],
    ['9.50 €', 'EUR'],
    ['$3', 'USD'],
  ])
    expect((await priced(price)).records).toMatchObject([{ currency }]);
  expect((await priced('¥1500', 'default=currency=CNY')).records).toMatchObject([{ currency: 'CNY' }]);
  const refused = [
    [await priced('1.299 €'), '--decimal'],
    [await priced('¥1500'), '--default currency='],
    [await priced('3 €', 'default=currency=USD'), "row's currency is USD"],
    [await read('products', 'sku,name,price,stock\na,Mug,3,2.000'), '--decimal'],
  ];
  for (const [{ errors }, cause] of refused)
    expect(errors).toMatchObject([{ message: expect.stringContaining(cause) }]);
  expect((await read('products', 'sku,name,price,stock\na,Mug,"3,50",2.000')).records).toMatchObject([
    { stock: 2000 },
  ]);
});

test('a region settles phone numbers, and a customer who had none is matched by name', async () => {
  const api = await startFiles();
  await api.load('customers', 'First Name,Last Name\nAda,King');
  const file = 'First Name,Last Name,Phone Number\nAda,King,(415) 555-0123\nAda,King,(415) 555-0124';
  expect(await api.rowErrors('customers', file)).toEqual(['2 phone INVALID', '3 phone INVALID']);
  expect(await api.load('customers', file, 'region=us')).toMatchObject({ created: 1, updated: 1 });
  expect(await api.pluck('customers', 'phone')).toEqual([ADA, BO]);
});

test('vCards are read, with the mobile number before the others', async () => {
  const read = await startReading();
  const cards = [
    `BEGIN:VCARD\nVERSION:3.0\nN:King;Ada;;;\nORG:Engines\\, Ltd;Sales\nTEL;TYPE=FAX:${BO}\nitem1.TEL;TYPE=CELL:+1 415\n  555 0123\nCATEGORIES:vip,trade\nEND:VCARD`,
    `BEGIN:VCARD\r\nVERSION:2.1\r\nN;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:M=C3=\r\n=BCller;Bo\r\nTEL;VALUE=uri:tel:${BO}\r\nEND:VCARD`,
  ].join('\n');
  expect((await read('customers', cards)).records).toMatchObject([
    { firstName: 'Ada', lastName: 'King', company: 'Engines, Ltd', phone: ADA, tags: ['vip', 'trade'] },
    { firstName: 'Bo', lastName: 'Müller', phone: BO },
  ]);
  expect((await read('customers', cards.slice(0, -9))).errors[0].message).toContain('Card 2 is cut short');
});
