import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { useBrowser, useConsole } from '../support/browser.js';
import { product } from '../support/client.js';
import { startApi } from '../support/gateway.js';

const openAt = useConsole(useBrowser());

async function drop(page, content) {
  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], 'theirs.csv'));
    return transfer;
  }, content);
  await page.getByRole('button', { name: 'Import' }).waitFor();
  await page.locator('main').dispatchEvent('drop', { dataTransfer });
}

test('a foreign file shows its columns, asks for a country, sums up its errors, and is undone', async () => {
  const api = await startApi();
  const page = await openAt(api, '/customers');
  await drop(
    page,
    `Full name,Mobile,Organization,Club,Start date
Ada King,020 7946 0958,Engines,chess,03/04/2020
Bo Ray,12,Acme,,
Cy Day,34,Acme,,`,
  );
  await page.shows(/Mobile Guess\s+020 7946 0958/);
  expect(await page.field('Column “Organization”').inputValue()).toBe('company');
  await page.field('Column “Organization”').selectOption('Ignore it');
  await page.field('Column “Club”').selectOption('Tags');
  await page.press('Continue');
  await page.field('Country').selectOption('United Kingdom');
  await page.press('Continue');
  await page.shows(/not a valid phone number\.\s+2 rows: 3, 4/);
  await page.field('Date order').selectOption('Day first');
  expect(await api.count('customers')).toBe(0);
  await page.press('Import 1 row, skip 2');
  await page.shows('Imported 1 customer.');
  expect((await api.get('{ customers { nodes { firstName company phone tags startDate } } }')).nodes).toEqual(
    [{ firstName: 'Ada', company: null, phone: '+442079460958', tags: ['chess'], startDate: '2020-04-03' }],
  );
  await page.press('Undo');
  await page.shows('There are no customers yet.');
});

test('a value is given for a column that the file lacks, and the current view is exported', async () => {
  const api = await startApi();
  await api.create('Product', product('OTHER'));
  const page = await openAt(api, '/products');
  await drop(page, 'sku,name,stock\nA,Red mug,7\nB,Old mug,0\nC,Blue mug,8\n');
  await page.fillIn({ 'Price of every new product': '5' });
  await page.press('Continue');
  await page.press('Import 3 rows');
  await expect.poll(page.titles).toHaveLength(4);

  await page.goto(`${api.url}/#/products?search=mug&stock.gt=0&sort=STOCK&direction=DESC`);
  await expect.poll(page.titles).toEqual(['Blue mug', 'Red mug']);
  await page.press('Export');
  await page.field('Format').selectOption('JSON');
  const [download] = await Promise.all([page.waitForEvent('download'), page.press('Download')]);
  expect(download.suggestedFilename()).toBe('products.json');
  expect(JSON.parse(readFileSync(await download.path(), 'utf8'))).toMatchObject([
    { sku: 'C', price: '5.00' },
    { sku: 'A', price: '5.00' },
  ]);
});
