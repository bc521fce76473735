import { expect, test } from 'vitest';
import { bookshop } from '../support/bookshop.js';
import { DESKTOP, PHONE_SCREEN, useBrowser } from '../support/browser.js';
import { withImages } from '../support/images.js';
import { startMessaging } from '../support/messaging.js';

const open = useBrowser();
const ADA = '+14155550101';

async function startShop() {
  const { api, twilio } = await startMessaging({ template: 'sample', config: bookshop });
  const broadcast = await api.broadcast('Hi {{customer.firstName|there}}, Willow is back on Friday.');
  await api.reaches(await api.send('Your seats are F7 and F8.', { to: ADA }), 'SENT');
  await twilio.text(api.url, ADA, 'Thanks! Can I bring a friend?');
  await twilio.text(api.url, '+14155550188', 'I think you have the wrong number');
  twilio.behave = ({ Body }) => Body.startsWith('Of') && { status: 400, code: 21614 };
  const failed = await api.reaches(await api.send('Of course.', { to: ADA }), 'FAILED');
  const [product] = await api.pluck('products(first: 1, orderBy: { field: NAME })', 'id');
  await api.update('Product', product, { imageId: (await withImages(api).upload()).id, price: '7.25' });
  const author = await api.create('Author', { name: 'Ursula K. Le Guin', born: 1929 });
  const book = await api.create('Book', {
    title: 'The Dispossessed',
    topics: ['utopia'],
    authors: [author.id],
  });
  return { api, broadcast, failed, product, book };
}

test.each([
  ['a desktop', { viewport: DESKTOP }],
  ['a phone, in the dark', { viewport: PHONE_SCREEN, colorScheme: 'dark' }],
])('every page is accessible, and fits %s', async (_name, options) => {
  const { api, broadcast, failed, product, book } = await startShop();
  const [ada] = await api.pluck('customers(search: "Ada")', 'id');
  const [butter] = await api.pluck('foods(search: "01001")', 'id');
  const page = await open(`${api.url}/#/foods/${butter}`, options);
  page.on('dialog', (question) => question.accept());
  async function look(name, text) {
    await page.shows(text);
    await page.inspect(name);
  }
  async function visit(path, text) {
    await page.goto(`${api.url}/#/${path}`);
    await look(path.replace(/_\w+|\?.*|%.*/, '').replaceAll('/', '-') || 'overview', text);
  }

  await look('public-record', '101.8');
  await page.goto(`${api.url}/#/foods`);
  if (options.viewport === PHONE_SCREEN) {
    await page.press('Menu');
    await look('drawer', 'Sign in');
  }
  await page.press('Sign in');
  await look('sign-in', 'Stay signed in');
  await page.fillIn({ Key: api.key });
  await page.press('Sign in');
  await page.getByRole('link', { name: 'New food' }).waitFor();
  await visit('', /Received\s2[\s\S]+Dispossessed/);
  await visit('foods?search=chedar', 'Cheese, cheddar');
  await page.press('Category');
  await look('facet', 'Snacks');
  await visit(`foods/${butter}`, 'Add a measure');
  await visit('categories?search=zzzz', 'No categories match');
  await visit(`books/${book.id}`, 'Le Guin');
  await visit('products/new', 'New product');
  await page.press('Save');
  await page.locator('[aria-invalid]:focus').waitFor();
  await page.field('Category').fill('c');
  await page.getByRole('option').first().waitFor();
  await look('field-errors', 'Name is required');
  await visit(`products/${product}`, '→');

  await visit('products', '15 products');
  // The first screen is mostly rows.
  expect((await page.locator('tbody').boundingBox()).y).toBeLessThan(options.viewport.height / 4);
  await page.addFilter('Price', 'is less than', '20');
  await page.press('Filter');
  await look('filter', 'Add filter');
  await page.keyboard.press('Escape');
  await page.getByRole('checkbox').nth(1).check();
  await page.press('Edit');
  await look('edit-together', 'New value');
  await page.press('Cancel');
  await page
    .getByRole('button', { name: /^Edit Price/ })
    .first()
    .click();
  await page.keyboard.type('9\n');
  await look('cells', '1 unsaved change');
  await page.press('Save');
  await look('undo', 'Undo');
  await page.press('Close the notice');

  await visit('customers', '12 customers');
  await page.press('Import');
  const buffer = Buffer.from('Name,Mobile,Shoe size\nAl Bee,(415) 555-0177,9\nCy Dee,12,8\n');
  await page.locator('input[type=file]').setInputFiles({ name: 'people.csv', mimeType: 'text/csv', buffer });
  await look('import-columns', 'Shoe size');
  await page.press('Continue');
  await page.field('Country').selectOption('United States');
  await page.press('Continue');
  await look('import-review', 'Import 1 row, skip 1');
  await visit(`customers/${ada}`, 'bring a friend');
  await visit('sms-inbox', 'wrong number');
  await visit(`sms-inbox/${encodeURIComponent(ADA)}`, 'bring a friend');
  await visit('messages', '16 messages');
  await visit(`messages/${failed.id}`, 'History');
  await visit('messages/new', 'A segment holds');
  await visit('broadcasts', '1 broadcast');
  await visit(`broadcasts/${broadcast.id}`, '12 messages');
  await visit('broadcasts/new', 'for everyone');
  await page.fillIn({ Template: 'Hi {{customer.firstName|there}}!' });
  await page.press('Preview');
  await look('preview', 'Send to 12 customers');
  await api.get('mutation { createApiKey(name: "storefront", scopes: ["catalog:read", "customers:write"]) }');
  await visit('api-keys', 'storefront');
  await page.press('New key');
  await look('new-key', 'Send texts');
});
