import { expect, test } from 'vitest';
import { boolean, choice, dateTime, email, money, relation, text, url } from '../../src/index.js';
import { startBookshop } from '../support/bookshop.js';
import { useBrowser, useConsole } from '../support/browser.js';
import { movie, product, times } from '../support/client.js';
import { startApi } from '../support/gateway.js';

const open = useBrowser();
const openAt = useConsole(open);
const editPrice = (page, sku) => page.getByRole('button', { name: `Edit Price of Product ${sku}:` }).click();

test('anyone can search, narrow, sort and page the foods, and the address keeps the view', async () => {
  const api = await startApi({ template: 'sample' });
  const page = await open(api.url);
  await page.follow('Foods');
  await page.shows('8,789 foods');
  expect(await page.getByRole('button', { name: /Import|^Edit/ }).count()).toBe(0);
  expect(await page.getByRole('link', { name: /Customers|Messages|New/ }).count()).toBe(0);

  await page.field('Search foods').pressSequentially('chees', { delay: 30 });
  await expect.poll(async () => (await page.titles())[0]).toMatch(/^Cheese/);
  await page.choose('Category', 'Dairy and Egg Products');
  await page.keyboard.press('Escape');
  await page.follow('Protein');
  await page.locator('[aria-sort=ascending]').getByRole('link', { name: 'Protein' }).click();
  const expected = await api.pluck(
    'foods(search: "chees", where: { category: { name: { startsWith: "Dairy" } } }, orderBy: { field: PROTEIN, direction: DESC })',
    'name',
  );
  await expect.poll(page.titles).toEqual(expected.slice(0, 25));
  await page.press('Next');
  await expect.poll(page.titles).toEqual(expected.slice(25));

  const shared = await open(page.url());
  await expect.poll(shared.titles).toEqual(expected.slice(25));
  expect(await shared.field('Search foods').inputValue()).toBe('chees');
  await shared.press('Previous');
  await expect.poll(shared.titles).toEqual(expected.slice(0, 25));
});

test('products under 20 that are out of stock are listed, and the view is there on coming back', async () => {
  const api = await startApi();
  await api.createMany('Product', [
    product('cheap', { price: '19.99', description: 'Blue' }),
    product('dear', { price: '20' }),
    product('stocked', { stock: 3 }),
  ]);
  const page = await openAt(api, '/products');
  await page.addFilter('Price', 'is less than', '$20');
  await page.addFilter('Stock', 'is', '0');
  await page.choose('Columns', 'Description');
  await page.keyboard.press('Escape');
  await expect.poll(page.titles).toEqual(['Product cheap']);
  const view = page.url();
  expect(view).toContain('price.lt=20&stock.in=0');

  for (const comeBack of [
    () => page.locator('main').getByRole('link', { name: 'Products' }).click(),
    () => page.goBack(),
  ]) {
    await page.follow('Product cheap');
    await page.shows('About this product');
    await comeBack();
    await page.shows(/Price is less than 20[\s\S]+\$19\.99[\s\S]+Blue/);
    expect(page.url()).toBe(view);
  }
  await page.press('Remove the filter “Stock is”');
  await expect.poll(page.titles).toEqual(['Product cheap', 'Product stocked']);
});

test('ten prices are changed in the table, one key each, and one undo puts them back', async () => {
  const api = await startApi();
  await api.createMany(
    'Product',
    times(10, (index) => product(`p${index}`)),
  );
  const page = await openAt(api, '/products');
  await editPrice(page, 'p0');
  await page.keyboard.type(times(10, (index) => (index === 3 ? '€5\n' : `$1,20${index}.5\n`)).join(''));
  await page.press('Save');
  await page.shows('Product p3: Price must be');
  expect(await api.pluck('products', 'price')).toEqual(times(10, () => '1.00'));

  await editPrice(page, 'p3');
  await page.keyboard.type('1203,5\n');
  await page.press('Save');
  await page.shows('Saved 10 products.');
  expect(await api.pluck('products', 'price')).toEqual(times(10, (index) => `120${index}.50`));
  await page.shows('$1,209.50');
  await page.press('Undo');
  await expect.poll(() => api.pluck('products', 'price')).toEqual(times(10, () => '1.00'));
});

test("a cell's edit is not dropped unasked, does not pass over another's, and its undo takes back nobody else's", async () => {
  const api = await startApi();
  const { id } = await api.create('Product', product('a'));
  const page = await openAt(api, '/products');
  await editPrice(page, 'a');
  await page.keyboard.type('2\n');
  await page.whenAsked('dismiss', () => page.follow('Movies'));
  await api.update('Product', id, { price: '3' });
  await page.press('Save');
  await page.shows('Someone else has changed “Product a”');
  await page.press('Save');
  await page.shows('Saved 1 product.');

  await api.update('Product', id, { price: '4' });
  await page.press('Undo');
  await page.shows('records have changed since');
  expect(await api.pluck('products', 'price')).toEqual(['4.00']);
});

test('selected rows are edited and deleted together, and each is undone from its notice', async () => {
  const api = await startApi();
  await api.create('Category', { name: 'Sale' });
  await api.createMany('Product', [product('a'), product('b'), product('c')]);
  const page = await openAt(api, '/products');
  const onSale = () => api.pluck('products(where: { category: {} })', 'sku');
  for (const sku of ['a', 'c']) await page.field(`Select Product ${sku}`).check();
  await page.press('Edit');
  await page.field('Field').selectOption('Category');
  await page.pick('New value', 'sa', 'Sale');
  await page.press('Save');
  await expect.poll(onSale).toEqual(['a', 'c']);
  await page.press('Undo');
  await expect.poll(onSale).toEqual([]);

  await page.field('Select all on this page').check();
  await page.press('Delete');
  await page.shows('3 products will be deleted.');
  await page.press('Delete');
  await page.shows('There are no products yet.');
  await page.press('Undo');
  await expect.poll(page.titles).toEqual(['Product a', 'Product b', 'Product c']);
});

test("a kind of one's own is filtered by each type of field, with no code for it", async () => {
  const { api } = await startBookshop();
  const page = await openAt(api, '/books');
  const option = (label) => () => page.field('Value').selectOption(label);
  for (const [filter, titles] of [
    [
      ['Title', 'contains', 'STAR'],
      ['A star', 'Star maps'],
    ],
    [
      ['Pages', 'is at least', '100'],
      ['A star', 'Star maps'],
    ],
    [
      ['Format', 'is not', option('Paperback')],
      ['A star', 'Anonymous'],
    ],
    [['Signed', 'is', option('Yes')], ['A star']],
    [['Topics', 'has any of', 'maps'], ['Star maps']],
    [['Editor', 'is not empty'], ['Star maps']],
    [
      ['Authors', 'has any of', () => page.pick('Value', 'bo', 'Bo')],
      ['A star', 'Star maps'],
    ],
    [['Authors', 'is empty'], ['Anonymous']],
    [['Created at', 'is before', '2020-01-01T00:00'], []],
  ]) {
    await page.goto(`${api.url}/#/books`);
    await expect.poll(page.titles).toHaveLength(4);
    await page.addFilter(...filter);
    await expect.poll(page.titles, { message: filter[0] }).toEqual(titles);
  }
  await page.goto(`${api.url}/#/books`);
  await page.choose('Brand', 'Acme');
  await page.shows(/Acme\s+2\s+Zed\s+1/);
  await expect.poll(page.titles).toEqual(['Moon', 'Star maps']);
});

test("the sidebar takes many kinds, also those that take the names of Marquee's own fields", async () => {
  const names = [
    'Kind',
    'Change',
    'Conversation',
    ...times(20, (index) => `Shelf${'ABCDEFGHIJKLMNOPQRST'[index]}`),
  ];
  const kinds = Object.fromEntries(
    names.map((name) => [name, { fields: { name: text({ required: true }) } }]),
  );
  const api = await startApi({ config: { kinds } });
  await api.create('Change', { name: 'Small' });
  const page = await openAt(api, '/');
  await page.shows(/0\s+Unread conversations[\s\S]+Created the change Small/);
  await page.fillIn({ 'Find a page': 'chan' });
  await expect
    .poll(() => page.getByRole('navigation').getByRole('link').allInnerTexts())
    .toEqual(['Changes']);
  await page.follow('Changes');
  await page.fillIn({ 'Search changes': 'mal' });
  await expect.poll(() => page.url()).toContain('search=mal');
  await expect.poll(page.titles).toEqual(['Small']);
});

test('every type of field is made, shown and edited, also under names that built-in kinds give a meaning', async () => {
  const fields = {
    name: text(),
    price: money(),
    currency: relation('Category'),
    image: url(),
    size: choice(['XL', 'ONE_SIZE']),
    isNew: boolean({ default: true }),
    contact: email(),
    opensAt: dateTime(),
  };
  const api = await startApi({
    config: { kinds: { Stall: { scopes: { read: 'stalls', write: 'stalls' }, fields } } },
  });
  const page = await openAt(api, '/stalls/new');
  await page.fillIn({
    Name: 'Bo',
    Price: '£1,200',
    Image: 'https://example.com/a.png',
    Contact: 'bo@example.com',
    'Opens at': '2027-01-15T09:00',
  });
  await page.field('Size').selectOption('One size');
  await page.press('Save');
  await page.shows('About this stall');
  expect((await api.get('{ stalls { nodes { price size isNew opensAt } } }')).nodes).toEqual([
    { price: '1200.00', size: 'ONE_SIZE', isNew: true, opensAt: '2027-01-15T17:00:00.000Z' },
  ]);
  await page.follow('Stalls');
  await page.shows(/Bo[\s\S]+1,200\.00[\s\S]+One size\s+Yes/);
});

test('markup in a title stays text, in a list that updates by itself', async () => {
  const api = await startApi();
  const page = await open(`${api.url}/#/movies`);
  await page.shows('There are no movies yet.');
  const title = '<img src=x onerror="document.title=1"><b>Bold</b>';
  await api.create('Movie', movie(title));
  await expect.poll(page.titles).toEqual([title]);
  await page.follow(title);
  await expect.poll(() => page.title()).toBe(`${title} · Marquee`);
  expect(await page.locator('main img, main b').count()).toBe(0);
});
