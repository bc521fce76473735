import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import yazl from 'yazl';
import { startFiles } from '../support/files.js';

/** A workbook of one record. Each of its cells is a text, or the XML of a number in the style 1, which has `format`. */
function workbook(record, { format = 'General', row = '', book = '' } = {}) {
  const cell = (value) =>
    value.startsWith('<') ? `<c s="1">${value}</c>` : `<c t="inlineStr"><is><t>${value}</t></is></c>`;
  const parts = {
    'workbook.xml': `<workbook xmlns:r="r"><sheets><sheet name="A" r:id="1"/></sheets>${book}</workbook>`,
    '_rels/workbook.xml.rels':
      '<Relationships><Relationship Id="1" Target="a.xml"/><Relationship Id="2" Type="x/styles" Target="styles.xml"/></Relationships>',
    'styles.xml': `<styleSheet><numFmt numFmtId="164" formatCode='${format}'/><cellXfs><xf/><xf numFmtId="164"/></cellXfs></styleSheet>`,
    'a.xml': `<worksheet><row>${Object.keys(record).map(cell).join('')}</row><row ${row}>${Object.values(record).map(cell).join('')}</row></worksheet>`,
  };
  const zip = new yazl.ZipFile();
  for (const [name, xml] of Object.entries(parts)) zip.addBuffer(Buffer.from(xml), `xl/${name}`);
  zip.end();
  return buffer(zip.outputStream);
}

test('a workbook means what its sheet shows', async () => {
  const api = await startFiles();
  const mug = { sku: 'a', name: 'Mug', price: '3' };
  await api.load(
    'products',
    await workbook({ ...mug, price: '<v>9.5</v>' }, { format: '#,##0.00\\ [$€-407]' }),
  );
  await api.load('products', await workbook({ ...mug, sku: '<v>123</v>' }, { format: '"SKU-"0000' }));
  await api.load('products', await workbook({ ...mug, sku: '<v>4006381333931</v>' }, { format: '0.00E+00' }));
  await api.load('products', await workbook({ ...mug, sku: 'free', price: '<f>1-1</f><v>0</v>' }));
  expect(await api.records('products')).toMatchObject([
    { price: '9.50', currency: 'EUR' },
    { sku: 'SKU-0123' },
    { sku: '4006381333931' },
    { price: '0.00' },
  ]);
  expect((await api.load('products', await workbook(mug, { row: 'hidden="1"' }))).notices).toEqual([
    expect.stringContaining('hidden rows'),
  ]);
});

test('a number that the sheet shows otherwise than it holds, or never worked out, is refused', async () => {
  const api = await startFiles();
  const cases = [
    ['<v>0.25</v>', { format: '0%' }, 'shown as a percentage, 25%'],
    ['<v>0.0625</v>', { format: 'h:mm' }, 'shown as a time, 1:30'],
    ['<f>A1*2</f><v>0</v>', { book: '<calcPr fullCalcOnLoad="1"/>' }, 'never calculated'],
  ];
  for (const [fat, options, cause] of cases)
    expect((await api.load('foods', await workbook({ name: 'Tea', fat }, options))).errors).toMatchObject([
      { field: 'fat', message: expect.stringContaining(cause) },
    ]);
});
