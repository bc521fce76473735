import { expect, test } from 'vitest';
import { useBrowser, useConsole } from '../support/browser.js';
import { product } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { PHONE, startMessaging } from '../support/messaging.js';

const openAt = useConsole(useBrowser());
const STRANGER = '+14155550188';

test('the inbox counts what is unread, marks a doubtful opt-out, and answers a stranger', async () => {
  const { api, twilio } = await startMessaging();
  await api.create('Customer', { firstName: 'Ada', phone: PHONE });
  for (const body of ['Hello', 'Are you open?']) await twilio.text(api.url, PHONE, body);
  await twilio.text(api.url, STRANGER, 'I think you have the wrong number');
  const page = await openAt(api, '/');
  await page.follow(/Inbox 2 ?unread/);
  await page.shows(/\(415\) 555-0188[\s\S]+May want to stop\s+Ada[\s\S]+Are you open\?\s+2\s+unread/);
  await page.follow(/555-0188/);
  await page.fillIn({ Reply: 'Sorry about that.' });
  await page.whenAsked('dismiss', () => page.follow(/^Ada/));
  await page.press('Send');
  await expect.poll(() => twilio.taken).toMatchObject([{ To: STRANGER, Body: 'Sorry about that.' }]);
  expect(await api.pluck('conversations(unread: true)', 'phone')).toEqual([PHONE]);
  await page.getByRole('link', { name: /Inbox 1 ?unread/ }).waitFor();
});

test('in the sandbox a reply is played, and its sender is opted in and out, and erased', async () => {
  const api = await startApi({ worker: true });
  const page = await openAt(api, '/sms-inbox');
  await page.press('Play a reply');
  await page.fillIn({ From: '(415) 555-0188', 'Their text': 'STOP' });
  await page.press('Receive it');
  await page.follow(/555-0188/);
  await page.shows('has opted out.');
  for (const [step, outcome] of [
    ['Opt in', 'is opted in.'],
    ['Opt out', 'has opted out.'],
  ]) {
    await page.choose('More', step);
    await page.press(step);
    await page.shows(outcome);
  }
  await page.choose('More', 'See consents');
  await page.shows(/Opted out by you[\s\S]+Opted in by you[\s\S]+Opted out by a reply: “STOP”/);
  await page.inspect('consents');
  await page.press('Close');

  await page.choose('More', 'Erase this person');
  await page.press('Erase this person');
  await page.shows('Nobody has written yet.');
  expect(await api.count('messages')).toBe(0);
});

test('the overview leads to what needs attention, and all that failed is retried at once', async () => {
  const { api, twilio } = await startMessaging();
  await api.create('Product', product('gone'));
  twilio.behave = ({ Body }) => Body !== 'Fine' && { status: 400, code: 21614 };
  await api.reaches(await api.send('Fine'), 'SENT');
  for (const body of ['One', 'Two']) await api.reaches(await api.send(body), 'FAILED');
  const page = await openAt(api, '/');
  await page.getByRole('img', { name: /: 1 sent, 2 failed or unknown$/ }).waitFor();
  await page.follow('1 Products out of stock');
  await expect.poll(page.titles).toEqual(['Product gone']);
  await page.goBack();

  await page.follow('2 Texts failed or unknown');
  twilio.behave = () => {};
  await page.press('Retry all that failed');
  await page.press('Retry all that failed');
  await page.shows('Queued 2 messages again.');
  await expect.poll(twilio.bodies).toEqual(['Fine', 'One', 'Two']);
});
