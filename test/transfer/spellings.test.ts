import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import writeXlsxFile from 'write-excel-file/node';
import { startFiles } from '../support/files.js';

const CLEAN = 'sku,name,price,stock\n007,Café “crème”,1234.5,1200\nb,"12"" pizza",2.4,3\n';
const ITEMS = [
  { sku: '007', name: 'Café “crème”', price: 1234.5, stock: 1200 },
  { sku: 'b', name: '12" pizza', price: '2.40', stock: '3' },
];
const workbook = (rows) => writeXlsxFile(rows).toBuffer();

test('a file as people save it gives the same records as a clean one', async () => {
  const api = await startFiles();
  await api.load('products', CLEAN);
  const files = {
    'a byte-order mark': `\ufeff${CLEAN}`,
    'UTF-16 with tabs': iconv.encode(CLEAN.replaceAll(',', '\t'), 'utf-16'),
    'UTF-16 with no mark': iconv.encode(CLEAN, 'utf-16be'),
    'Windows-1252': iconv.encode(CLEAN.replaceAll('\n', '\r\n'), 'windows-1252'),
    'old Mac line ends': CLEAN.replaceAll('\n', '\r'),
    semicolons: 'sep=;\nsku;name;price;stock\n007;Café “crème”;1.234,50 $;1.200\nb;"12"" pizza";2,4;3',
    'a title and empty rows': `Products,,,\n,,,\n${CLEAN.replaceAll('\n', '\n\n')},,,\n`,
    'stray quotes and signs':
      ' SKU ,NAME,Price,Stock\n="007",Café “crème”,"$1,234.50","1,200"\nb,12" pizza, USD 2.4 ,3.0',
    'trailing commas': CLEAN.replace(/(\d)\n/g, '$1,\n'),
    JSON: JSON.stringify(ITEMS, null, 2),
    'wrapped JSON': JSON.stringify({ count: 2, products: ITEMS }),
    'JSON Lines': `${ITEMS.map((item) => JSON.stringify(item)).join('\r\n\r\n')}`,
    xlsx: await workbook([
      ['Products'],
      Object.keys(ITEMS[0]),
      [{ value: 7, format: '000' }, ITEMS[0].name, 1234.5, 1200],
      ['b', ITEMS[1].name, 0.8 * 3, 3],
    ]),
  };
  for (const [name, file] of Object.entries(files)) {
    expect(await api.load('products', file), name).toMatchObject({
      created: 0,
      updated: 0,
      unchanged: 2,
      errors: [],
    });
  }
});

test('dates are read in common spellings, and an ambiguous one names its flag', async () => {
  const api = await startFiles();
  const file = (...dates) =>
    ['title,director,releaseDate', ...dates.map((date, index) => `${index},a,"${date}"`)].join('\n');
  async function read(body, query) {
    await api.sql('DELETE FROM movie');
    const { errors } = await api.load('movies', body, query);
    return errors[0]?.message ?? api.pluck('movies', 'releaseDate');
  }
  const spellings = [
    '2020/4/3',
    '20200403',
    '3 April 2020',
    'Apr 3rd, 2020',
    '3-Apr-2020',
    '3.4.2020',
    '2020-04-03 00:00:00',
    '2020-04-03T22:15:00Z',
    '3. Apr. 2020',
  ];
  expect(await read(file(...spellings))).toEqual(spellings.map(() => '2020-04-03'));
  expect(await read(file('03/04/2020', '25/12/2020'))).toEqual(['2020-04-03', '2020-12-25']);
  expect(await read(file('03/04/2020', '12/25/2020'))).toEqual(['2020-03-04', '2020-12-25']);
  expect(await read(file('03/04/2020'))).toContain('--date-order');
  expect(await read(file('03/04/2020', '12/25/2020', '25/12/2020'))).toContain('--date-order');
  expect(await read(file('5/25/77'))).toContain('--earliest-year');
  expect(await read(file('5/4/77', '1/2/03'), 'dateOrder=mdy&earliestYear=1930')).toEqual([
    '1977-05-04',
    '2003-01-02',
  ]);
  for (const date of ['1977', '43894', '2020-02-30'])
    expect(await read(file(date))).toContain('must be a date');
  const cells = [1917, 'a', { value: new Date('2019-12-25'), format: 'dd/mm/yy' }];
  expect(await read(await workbook([['title', 'director', 'releaseDate'], cells]))).toEqual(['2019-12-25']);
  expect(await api.pluck('movies', 'title')).toEqual(['1917']);
});

test('what cannot be read for certain is refused, with its cause', async () => {
  const api = await startFiles();
  const cases = [
    ['products', 'sku,name,price\na,b,"1,234"', '--decimal'],
    ['products', 'sku;name;price\na;b;1.234', '--decimal'],
    ['products', 'sku,name,price\na,b,"1,23,4"', 'must be a number'],
    ['products', 'sku,name,price\na,b,2,4', 'has 4 cells'],
    ['products', 'sku,name,price\na,"b,2\nc,d,3', 'never closed'],
    ['products', 'sku,name,price\na,"b,2\nc,12",3', 'stray quote'],
    ['products', 'sku,name,Name,price\na,b,c,1', 'both give name'],
    ['products', 'a,b,1', 'No column'],
    ['products', '', 'empty'],
    ['products', '[{"sku":"a","name":"b","price":1},{"sku"', 'cut short'],
    ['products', '[{"sku":"a","name":"b","price":1}', 'cut short'],
    ['products', (await workbook([['sku']])).subarray(0, 900), 'damaged'],
    ['customers', 'company,phone\na,4.41E+11', 'shortened by a spreadsheet'],
    ['categories', iconv.encode('name\nНапитки', 'windows-1251'), '--encoding'],
    ['categories', Buffer.concat([Buffer.from('name\ncafé\n'), iconv.encode('crème\n', 'latin1')]), 'mixes'],
  ];
  for (const [kind, file, cause] of cases) {
    expect(await api.load(kind, file), cause).toMatchObject({
      accepted: false,
      errors: [{ message: expect.stringContaining(cause) }],
    });
  }
});

test('long numbers in JSON keep every digit', async () => {
  const api = await startFiles();
  const item = '{"sku": 12345678901234567890, "name": "a", "price": 123456789012345.6789}';
  await api.load('products', `[${item}]`);
  expect((await api.load('products', item)).unchanged).toBe(1);
  expect(await api.records('products')).toMatchObject([
    { sku: '12345678901234567890', price: '123456789012345.6789' },
  ]);
});
