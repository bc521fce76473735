import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { movie, product } from '../support/client.js';
import { startApi } from '../support/gateway.js';

const open = useBrowser();
const signedIn = ({ url, key }) => open(`${url}/#key=${key}`);

test('anyone can search, narrow, sort and page the foods, and the address keeps the view', async () => {
  const api = await startApi({ template: 'sample' });
  const page = await open(api.url);
  await page.follow('Foods');
  await page.shows('8,789 foods');
  expect(await page.getByRole('button', { name: /New|Import/ }).count()).toBe(0);
  expect(await page.getByRole('link', { name: /Customers|Messages/ }).count()).toBe(0);

  await page.field('Search foods').pressSequentially('chees', { delay: 30 });
  await expect.poll(async () => (await page.column())[0]).toMatch(/^Cheese/);
  await page.follow('Dairy and Egg Products');
  await page.follow('Protein');
  await page.locator('[aria-sort=ascending]').getByRole('link', { name: 'Protein' }).click();
  const expected = await api.pluck(
    'foods(search: "chees", where: { category: { name: { startsWith: "Dairy" } } }, orderBy: { field: PROTEIN, direction: DESC })',
    'name',
  );
  await expect.poll(page.column).toEqual(expected.slice(0, 25));
  await page.press('Next');
  await expect.poll(page.column).toEqual(expected.slice(25));

  const shared = await open(page.url());
  await expect.poll(shared.column).toEqual(expected.slice(25));
  expect(await shared.field('Search foods').inputValue()).toBe('chees');
  await shared.press('Previous');
  await expect.poll(shared.column).toEqual(expected.slice(0, 25));

  await page.goto(`${api.url}/#/foods?search=01001`);
  await page.follow('Butter, salted');
  await page.shows(/1 tbsp\s+14.2\s+101.8/);
});

test('a movie is made, edited and deleted by keyboard, with errors beside their fields', async () => {
  const api = await startApi();
  await api.create('Category', { name: 'Fantasy' });
  const page = await signedIn(api);
  const { keyboard } = page;
  await page.shows('There are no movies yet.');
  await page.getByRole('button', { name: 'New movie' }).press('Enter');
  await page.field('Rating').fill('high');
  await keyboard.press('Enter');
  await expect.poll(() => page.noteOn('Title')).toBe('Title is required.');
  expect(await page.noteOn('Director')).toBe('Director is required.');
  expect(await page.noteOn('Rating')).toBe('Rating must be a number.');

  await page.locator('[aria-invalid]:focus').waitFor();
  await keyboard.type('Willow');
  expect(await page.noteOn('Title')).toBe('');
  await keyboard.press('Tab');
  await keyboard.type('Ron Howard');
  await page.fillIn({ 'Release date': '1988-05-20', Rating: '7.2' });
  await keyboard.press('Tab');
  await keyboard.type('fant');
  await page.getByRole('option', { name: 'Fantasy' }).waitFor();
  for (const key of ['ArrowDown', 'Enter']) await keyboard.press(key);
  await expect.poll(() => page.field('Category').inputValue()).toBe('Fantasy');
  await keyboard.press('Enter');
  await page.shows(/Ron Howard\s+Release date\s+May 20, 1988\s+Rating\s+7.2\s+Category\s+Fantasy/);

  await page.getByRole('button', { name: 'Edit' }).press('Enter');
  await page.field('Rating').fill('');
  await keyboard.press('Enter');
  await expect.poll(() => api.pluck('movies', 'rating')).toEqual([null]);

  await page.getByRole('button', { name: 'Delete' }).press('Enter');
  await keyboard.press('Escape');
  await expect.poll(() => page.locator(':focus').innerText()).toBe('Delete');
  await keyboard.press('Enter');
  await page.getByRole('dialog').getByRole('button', { name: 'Delete' }).press('Enter');
  await page.shows('There are no movies yet.');
});

test("a food's measures, a product's price and a customer's tags are saved, and a refusal is explained", async () => {
  const api = await startApi();
  const page = await signedIn(api);
  await page.goto(`${api.url}/#/foods/new`);
  await page.press('Add a measure');
  await page.fillIn({ Name: 'Oats', 'Calories per 100 g': '380', 'Measure 1': 'cup', Grams: '0' });
  await page.press('Save');
  await expect.poll(() => page.noteOn('Grams')).toBe('Grams must be above 0.');
  await page.fillIn({ Grams: '80' });
  await page.press('Save');
  await page.shows(/cup\s+80\s+304/);

  await page.goto(`${api.url}/#/products/new`);
  await page.fillIn({ Name: 'Yacht', SKU: 'Y', Price: '123456789012345.6789', Cost: '1' });
  await page.press('Save');
  await page.shows(/123456789012345.6789\s+Currency\s+USD\s+Cost\s+1.00/);

  await page.goto(`${api.url}/#/customers/new`);
  await page.fillIn({ 'Last name': 'Quill', Phone: '+1 (415) 555-0123', Tags: 'member, vip' });
  await page.press('Save');
  await expect.poll(() => api.pluck('customers', 'tags')).toEqual([['member', 'vip']]);

  const category = await api.create('Category', { name: 'Used' });
  await api.create('Movie', movie('M', { categoryId: category.id }));
  await page.goto(`${api.url}/#/categories/${category.id}`);
  await page.shows('Used');
  await page.press('Delete');
  await page.press('Delete');
  await page.shows('This category is in use.');
});

test("when someone else saved first, the person chooses, and the other's other edits stand", async () => {
  const api = await startApi();
  const { id } = await api.create('Movie', movie('First'));
  const page = await signedIn(api);
  async function collide(mine, theirs) {
    await page.goto(`${api.url}/#/movies/${id}/edit`);
    await page.fillIn({ Title: mine });
    await api.update('Movie', id, theirs);
    await page.press('Save');
    await page.shows('Someone else changed this movie');
  }
  await collide('Mine', { title: 'Theirs', rating: 9 });
  await page.shows(/Title is now\s+Theirs[\s\S]+Saving replaces their Title with yours/);
  await page.inspect('conflict');
  await page.press('Save mine');
  await page.shows(/Title\s+Mine[\s\S]+Rating\s+9/);

  await collide('Mine again', { title: 'Theirs again' });
  await page.press('Discard mine');
  await page.shows(/Title\s+Theirs again/);
});

test('a dropped file gets a dry run with row errors, and the current view is exported', async () => {
  const api = await startApi();
  await api.create('Product', product('OTHER'));
  const page = await signedIn(api);
  await page.follow('Products');
  await page.shows('1 product');
  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(
      new File(['sku,name,price,Shelf count\nA,Red mug,5,7\nB,Bad mug,-1,1\nC,Blue mug,6,8\n'], 'mugs.csv'),
    );
    return transfer;
  });
  await page.locator('main').dispatchEvent('drop', { dataTransfer });
  await page.shows(/2 new, 0 changed, 0 unchanged, 1 with errors[\s\S]+3\s+Price cannot be less than 0/);
  expect(await api.count('products')).toBe(1);
  await page.field('Column “Shelf count”').selectOption('Stock');
  await page.press('Import 2 rows, skip 1');
  await expect.poll(page.column).toEqual(['Blue mug', 'Product OTHER', 'Red mug']);

  await page.goto(`${api.url}/#/products?search=mug&sort=PRICE&direction=DESC`);
  await expect.poll(page.column).toEqual(['Blue mug', 'Red mug']);
  await page.press('Export');
  await page.field('Format').selectOption('JSON');
  const [download] = await Promise.all([page.waitForEvent('download'), page.press('Download')]);
  expect(download.suggestedFilename()).toBe('products.json');
  expect(JSON.parse(readFileSync(await download.path(), 'utf8'))).toMatchObject([
    { sku: 'C', stock: 8 },
    { sku: 'A', stock: 7 },
  ]);
});

test('markup in a title stays text, in a list that updates by itself', async () => {
  const api = await startApi();
  const page = await open(api.url);
  await page.shows('There are no movies yet.');
  const title = '<img src=x onerror="document.title=1"><b>Bold</b>';
  await api.create('Movie', movie(title));
  await expect.poll(page.column).toEqual([title]);
  await page.follow(title);
  await expect.poll(() => page.title()).toBe(`${title} · Marquee`);
  expect(await page.locator('main img, main b').count()).toBe(0);
});

test('a lost connection is explained, and loses no typing', async () => {
  const api = await startApi();
  const page = await signedIn(api);
  await page.press('New movie');
  await page.fillIn({ Title: 'Kept', Director: 'Someone' });
  await page.context().setOffline(true);
  await page.press('Save');
  await page.shows('Marquee cannot be reached.');
  await page.context().setOffline(false);
  await page.press('Save');
  await page.shows('Saved the movie.');

  // Down until the button is pressed, so that no refresh of the console's own can mend it first.
  await page.route('**/graphql', async (route) =>
    (await page.evaluate(() => window.lastClicked)) === 'Try again' ? route.continue() : route.abort(),
  );
  await page.evaluate(() =>
    addEventListener('click', ({ target }) => Object.assign(window, { lastClicked: target.textContent })),
  );
  await page.follow('Foods');
  await page.press('Try again');
  await page.shows('There are no foods yet.');
  await page.unrouteAll({ behavior: 'ignoreErrors' });
});
