import { expect, test } from 'vitest';
import { z } from 'zod';
import { json } from '../../src/index.js';
import { startBookshop } from '../support/bookshop.js';
import { useBrowser, useConsole } from '../support/browser.js';
import { movie } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { picture } from '../support/images.js';

const openAt = useConsole(useBrowser());

test('a movie is made, edited and deleted by keyboard, with errors beside their fields', async () => {
  const api = await startApi();
  await api.create('Category', { name: 'Fantasy' });
  const page = await openAt(api, '/movies');
  const { keyboard } = page;
  await page.getByRole('link', { name: 'New movie' }).press('Enter');
  await page.field('Rating').fill('high');
  await keyboard.press('Enter');
  await expect.poll(() => page.noteOn('Title')).toBe('Title is required.');
  expect(await page.noteOn('Director')).toBe('Director is required.');
  expect(await page.noteOn('Rating')).toBe('Rating must be a number.');

  await page.locator('[aria-invalid]:focus').waitFor();
  await keyboard.type('Willow');
  expect(await page.noteOn('Title')).toBe("The movie's title.");
  await keyboard.press('Tab');
  await keyboard.type('Ron Howard');
  await page.fillIn({ 'Release date': '1988-05-20', Rating: '7,2' });
  for (const key of ['Tab', 'Tab', 'Tab']) await keyboard.press(key);
  await keyboard.type('fant');
  await page.getByRole('option', { name: 'Fantasy' }).waitFor();
  for (const key of ['ArrowDown', 'Enter']) await keyboard.press(key);
  await expect.poll(() => page.field('Category').inputValue()).toBe('Fantasy');
  await keyboard.press('Enter');
  await page.shows('About this movie');
  expect((await api.get('{ movies { nodes { releaseDate rating category { name } } } }')).nodes).toEqual([
    { releaseDate: '1988-05-20', rating: 7.2, category: { name: 'Fantasy' } },
  ]);

  await page.field('Rating').fill('');
  await keyboard.press('Enter');
  await page.shows(/Changed by admin[\s\S]+Rating: 7.2 → empty/);

  await page.getByRole('button', { name: 'Delete' }).press('Enter');
  await page.locator('[role=dialog]:focus').waitFor();
  await keyboard.press('Escape');
  await expect.poll(() => page.locator(':focus').innerText()).toBe('Delete');
  await keyboard.press('Enter');
  await page.getByRole('dialog').getByRole('button', { name: 'Delete' }).press('Enter');
  await page.shows('There are no movies yet.');
});

test('a product is added with a photo and a price as people write it, and its list shows a thumbnail', async () => {
  const api = await startApi();
  const page = await openAt(api, '/products/new');
  await page.fillIn({ Name: 'Yacht', SKU: 'Y', Price: '123.456.789.012.345,6789 €', Currency: 'eur' });
  const photo = (buffer) =>
    page.field('Image').setInputFiles({ name: 'a.png', mimeType: 'image/png', buffer });
  await photo(Buffer.from('No picture'));
  await page.getByRole('alert').waitFor();
  await photo(await picture().png().toBuffer());
  await page.shows('Remove image');
  await page.press('Save');
  await page.shows('Saved the product.');
  await page.follow('Products');
  await page.shows('€123,456,789,012,345.6789');
  await expect.poll(() => page.locator('td img').evaluate((image) => image.naturalWidth)).toBe(160);
});

test("related records are picked by search, and a record's history takes a change back", async () => {
  const { api, books } = await startBookshop();
  const authors = async () =>
    (await api.get(`{ book(id: "${books[1]}") { authors { nodes { name } } } }`)).authors.nodes;
  const page = await openAt(api, `/books/${books[1]}`);
  await page.pick('Authors', 'cy', 'Cy Star');
  await page.press('Remove Ann Star');
  await page.press('Save');
  await page.shows('Authors: Ann Star → Cy Star');
  expect(await authors()).toEqual([{ name: 'Cy Star' }]);
  await page.press('Undo this');
  await page.shows('which is 1 record');
  await page.press('Undo this');
  await expect.poll(authors).toEqual([{ name: 'Ann Star' }]);
  await page.getByRole('button', { name: 'Remove Ann Star' }).waitFor();
});

test("a food's measures and a customer's phone and tags are saved, and a refusal is explained", async () => {
  const api = await startApi({ phoneRegion: 'GB' });
  const page = await openAt(api, '/foods/new');
  await page.press('Add a measure');
  await page.fillIn({ Name: 'Oats', Calories: '380', 'Label 1': 'cup', 'Grams 1': '0' });
  await page.press('Save');
  await expect.poll(() => page.noteOn('Grams 1')).toBe('Grams must be above 0.');
  await page.fillIn({ 'Grams 1': '80' });
  await page.press('Save');
  await page.shows('304 calories');

  await page.goto(`${api.url}/#/customers/new`);
  await page.fillIn({ 'Last name': 'Quill', Phone: '020 7946 0958', Tags: 'member, vip' });
  expect(await page.field('Phone').inputValue()).toBe('+44 20 7946 0958');
  await page.press('Save');
  await page.shows('Saved the customer.');
  expect(await api.pluck('customers(where: { phone: { eq: "+442079460958" } })', 'tags')).toEqual([
    ['member', 'vip'],
  ]);
  await page.follow('Customers');
  await page.shows('020 7946 0958');

  const category = await api.create('Category', { name: 'Used' });
  await api.create('Movie', movie('M', { categoryId: category.id }));
  await page.goto(`${api.url}/#/categories/${category.id}`);
  await page.shows(/Movies\s+See all 1/);
  await page.press('Delete');
  await page.press('Delete');
  await page.shows('This category is in use.');
});

test("when someone else saved first, the person chooses, and the other's other edits stand", async () => {
  const api = await startApi();
  const { id } = await api.create('Movie', movie('First'));
  const page = await openAt(api, `/movies/${id}`);
  async function collide(mine, theirs) {
    await page.fillIn({ Title: mine });
    await api.update('Movie', id, theirs);
    await page.press('Save');
    await page.shows('Someone else changed this movie');
  }
  await collide('Mine', { title: 'Theirs', rating: 9 });
  await page.shows(/Title is now\s+Theirs[\s\S]+Saving replaces their Title with yours/);
  await page.inspect('conflict');
  await page.press('Save mine');
  await page.shows('Saved the movie.');
  expect(await api.get(`{ movie(id: "${id}") { title rating } }`)).toEqual({ title: 'Mine', rating: 9 });

  await collide('Mine again', { title: 'Theirs again' });
  await page.press('Discard mine');
  await expect.poll(() => page.field('Title').inputValue()).toBe('Theirs again');
});

test('unsaved input is never dropped without asking, by any way out', async () => {
  const api = await startApi();
  const { id } = await api.create('Movie', movie('First'));
  const page = await openAt(api, '/movies');
  await page.follow('First');
  await page.field('Title').click();
  await page.fillIn({ Title: 'Kept' });
  for (const leave of [
    () => page.follow('Foods'),
    () => page.evaluate(() => history.back()),
    () => page.press('Discard'),
    () => page.press('Sign out'),
    () => page.evaluate(() => location.reload()),
  ]) {
    await page.whenAsked('dismiss', leave);
    await expect.poll(() => page.url()).toContain(id);
    expect(await page.field('Title').inputValue()).toBe('Kept');
  }
  await api.get(`mutation { deleteMovie(id: "${id}") }`);
  await page.shows('This movie has been deleted.');
  expect(await page.field('Title').inputValue()).toBe('Kept');
  await page.whenAsked('accept', () => page.follow('Foods'));
  await page.shows('There are no foods yet.');
});

test('a lost connection is explained, and loses no typing', async () => {
  const api = await startApi();
  const page = await openAt(api, '/movies/new');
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

test('JSON is edited as text, and a broken draft is not sent', async () => {
  const specs = json({ schema: z.object({ watts: z.number() }) });
  const api = await startApi({ config: { kinds: { Movie: { fields: { specs } } } } });
  const { id } = await api.create('Movie', movie('Tron', { specs: { watts: 1 } }));
  const page = await openAt(api, `/movies/${id}`);
  const box = page.field('Specs');
  const save = (draft) => box.fill(draft).then(() => page.getByRole('button', { name: 'Save' }).click());
  expect(await box.inputValue()).toBe('{\n  "watts": 1\n}');

  await save('{ watts');
  expect(await box.evaluate(({ validationMessage }) => validationMessage)).toContain('This is not JSON.');
  await save('{ "watts": 1e999 }');
  expect(await box.evaluate(({ validationMessage }) => validationMessage)).toContain('would be rounded');
  await save('{ "watts": "many" }');
  await expect.poll(() => page.noteOn('Specs')).toMatch(/^Specs\.watts: /);
  await save('{ "watts": 2 }');
  await page.shows(/Specs: \{"watts":1\} → \{"watts":2\}/);
  expect(await api.pluck('movies', 'specs')).toEqual([{ watts: 2 }]);
});
