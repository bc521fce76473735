import { test } from 'vitest';
import { DESKTOP, PHONE_SCREEN, useBrowser } from '../support/browser.js';
import { startMessaging } from '../support/messaging.js';

const open = useBrowser();

test.each([
  ['a desktop', { viewport: DESKTOP }],
  ['a phone, in the dark', { viewport: PHONE_SCREEN, colorScheme: 'dark' }],
])('every page is accessible, and fits %s', async (_name, options) => {
  const { api, twilio } = await startMessaging({ template: 'sample' });
  const [ada] = await api.pluck('customers(search: "Ada")', 'id');
  const [butter] = await api.pluck('foods(search: "01001")', 'id');
  const broadcast = await api.broadcast('Hi {{customer.firstName|there}}, Willow is back on Friday.');
  await api.reaches(await api.send('Your seats are F7 and F8.', { to: '+14155550101' }), 'SENT');
  await twilio.text(api.url, '+14155550101', 'Thanks! Can I bring a friend?');
  twilio.behave = ({ Body }) => Body.startsWith('Of') && { status: 400, code: 21614 };
  const failed = await api.reaches(await api.send('Of course.', { to: '+14155550101' }), 'FAILED');

  const page = await open(api.url, options);
  async function look(name, text) {
    await page.shows(text);
    await page.inspect(name);
  }
  async function visit(path, text) {
    await page.goto(`${api.url}/#/${path}`);
    await look(path.replace(/_\w+|\?.*/, '').replaceAll('/', '-'), text);
  }
  await page.press('Sign in');
  await look('sign-in', 'Stay signed in');
  await page.fillIn({ Key: api.key });
  await page.press('Sign in');
  await look('movies', /Sign out[\s\S]+Previous/);
  await visit('foods?search=chedar', 'Cheese, cheddar');
  await visit(`foods/${butter}`, '101.8');
  await visit(`foods/${butter}/edit`, 'Add a measure');
  await visit('categories?search=zzzz', 'No categories match');
  await visit('products/new', 'New product');
  await page.press('Save');
  await page.locator('[aria-invalid]:focus').waitFor();
  await page.field('Category').fill('c');
  await page.getByRole('option').first().waitFor();
  await look('field-errors', 'Name is required');
  await visit('products', '15 products');
  await page.press('Import');
  const buffer = Buffer.from('sku,name,price,Shelf\nA,Mug,5,1\nB,,-1,2\n');
  await page.locator('input[type=file]').setInputFiles({ name: 'mugs.csv', mimeType: 'text/csv', buffer });
  await look('import', 'Dry run');
  await visit('customers', '12 customers');
  await visit(`customers/${ada}`, 'bring a friend');
  await visit('messages', '15 messages');
  await visit(`messages/${failed.id}`, 'History');
  await visit('messages/new', 'A segment holds');
  await visit('broadcasts', '1 broadcast');
  await visit(`broadcasts/${broadcast.id}`, '12 messages');
  await visit('broadcasts/new', 'Leave it empty for all');
  await page.fillIn({ Template: 'Hi {{customer.firstName|there}}!' });
  await page.press('Preview');
  await look('preview', 'Send to 12 customers');
});
