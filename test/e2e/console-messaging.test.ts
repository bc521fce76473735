import { expect, test } from 'vitest';
import { useBrowser, useConsole } from '../support/browser.js';
import { movie } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { PHONE, startMessaging } from '../support/messaging.js';

const openAt = useConsole(useBrowser());

test('a message is counted as it is typed, and its status changes by itself', async () => {
  const { api, twilio } = await startMessaging();
  const page = await openAt(api, '/messages/new');
  await page.fillIn({ To: '555', Message: 'a'.repeat(161) });
  await expect.poll(() => page.noteOn('Message')).toBe('2 segments.');
  await page.fillIn({ Message: 'It’s ready' });
  await expect.poll(() => page.noteOn('Message')).toBe('1 segment. Segments are shorter because of ’');
  await page.press('Send');
  await expect.poll(() => page.noteOn('To')).toContain('country code');

  await page.fillIn({ To: '415 555 0123' });
  expect(await page.noteOn('To')).toBe('It goes to +1 415 555 0123.');
  await page.press('Send');
  await page.shows(/Status\s+Sent/);
  await twilio.report(twilio.taken[0], 'delivered');
  await page.shows(/Status\s+Delivered/);
  expect(await page.getByText('Sandbox').count()).toBe(0);
});

test('sending again after a lost answer sends one text, and the sandbox is marked', async () => {
  const api = await startApi({ worker: true });
  const page = await openAt(api, '/messages/new');
  await page.shows('No SMS provider is set up');
  await page.fillIn({ To: PHONE, Message: 'Once' });
  await page.route('**/graphql', async (route) => {
    if (!route.request().postData().includes('sendMessage')) return route.continue();
    await route.fetch();
    await route.abort();
  });
  await page.press('Send');
  await page.shows('Marquee cannot be reached.');
  await page.unrouteAll({ behavior: 'wait' });
  await page.press('Send');
  await page.shows(/Status\s+Sent\s+Sandbox/);
  expect(await api.count('messages')).toBe(1);
});

test("a message is scheduled in the browser's time zone, and can be stopped", async () => {
  const api = await startApi();
  await api.create('Customer', { firstName: 'Ada', phone: PHONE });
  const page = await openAt(api, '/messages/new');
  const year = new Date().getFullYear() + 1;
  await page.pick('To', 'ad', 'Ada');
  await page.fillIn({ Message: 'Later', 'Send at': `${year}-01-15T09:00` });
  await page.press('Schedule');
  await page.shows('To Ada');
  expect(await api.pluck('messages', 'sendAt')).toEqual([`${year}-01-15T17:00:00.000Z`]);
  await page.press('Do not send');
  await page.shows(/Status\s+Canceled/);
});

test("a customer's conversation shows both directions as they happen", async () => {
  const { api, twilio } = await startMessaging();
  const { id } = await api.create('Customer', { firstName: 'Ada', phone: PHONE });
  const page = await openAt(api, `/customers/${id}`);
  await page.fillIn({ Reply: 'Coming tonight?' });
  await page.press('Send');
  await expect.poll(twilio.bodies).toEqual(['Coming tonight?']);
  await twilio.text(api.url, PHONE, '<i>Yes</i>');
  await expect.poll(() => page.locator('.bubble').allInnerTexts()).toEqual(['Coming tonight?', '<i>Yes</i>']);
  await twilio.text(api.url, PHONE, 'STOP');
  await page.shows('Ada has opted out.');
});

test('failed and unknown messages are counted on every page, and can be retried', async () => {
  const { api, twilio } = await startMessaging();
  twilio.behave = ({ Body }) => ({ Refused: { status: 400, code: 21614 }, Dropped: 'drop' })[Body];
  const page = await openAt(api, '/movies');
  await api.reaches(await api.send('Fine'), 'SENT');
  await api.reaches(await api.send('Refused'), 'FAILED');
  await api.reaches(await api.send('Dropped'), 'UNKNOWN');
  await page.follow(/Messages 2 ?failed or unknown/);
  await page.follow(/^Failed or unknown/);
  await page.shows('2 messages');

  twilio.behave = () => {};
  await page
    .getByRole('row', { name: /Refused/ })
    .getByRole('button', { name: 'Retry' })
    .click();
  await page.shows('1 message');
  await page.press('Retry');
  await page.shows('a retry delivers it twice');
  await page.press('Retry');
  await page.shows('No messages match.');
  await expect.poll(twilio.bodies).toEqual(['Fine', 'Dropped', 'Refused', 'Dropped']);
});

test('a broadcast is previewed, is refused if its audience grew, and is followed to its replies', async () => {
  const { api, twilio } = await startMessaging();
  const member = (firstName, phone) => api.create('Customer', { firstName, phone, tags: ['member'] });
  await member('Ada', PHONE);
  await member('Phoneless');
  await api.create('Customer', { firstName: 'Stranger', phone: '+14155550199' });
  await api.create('Movie', movie('Willow'));
  const page = await openAt(api, '/broadcasts/new');
  await page.addFilter('Tags', 'has any of', () => page.pick('Value', 'me', 'member'));
  await page.shows('These filters pick 2 customers.');
  await page.fillIn({ Template: 'Hi {{name}}' });
  await page.press('Preview');
  await expect.poll(() => page.noteOn('Template')).toContain('unknown placeholder');

  await page.pick('About', 'will', 'Willow');
  await page.fillIn({ Template: 'Hi {{customer.firstName}}, see {{item.displayName}}' });
  await page.press('Preview');
  await page.shows(/1 with no phone number\s+Hi Ada, see Willow/);
  await member('Bruno', '+14155550124');
  await page.press('Send to 1 customer');
  await page.getByRole('alert').waitFor();
  expect(await api.count('broadcasts')).toBe(0);

  await page.press('Cancel');
  await page.press('Preview');
  await page.press('Send to 2 customers');
  await page.shows(/Progress\s+2 Sent/);
  await twilio.report(twilio.taken[0], 'delivered');
  await page.shows('1 Delivered');
  expect(twilio.bodies().sort()).toEqual(['Hi Ada, see Willow', 'Hi Bruno, see Willow']);

  await twilio.text(api.url, '+14155550199', 'Who is this?');
  await twilio.text(api.url, PHONE, 'I will come');
  await page.follow('Replies 1');
  await page.shows(/From Ada\s+I will come/);
});
