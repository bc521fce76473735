import { expect, test } from 'vitest';
import { times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { action, PHONE, startMessaging, TOMORROW, withMessaging } from '../support/messaging.js';
import { fictionalPhones } from '../support/phones.js';

const NEW_PHONE = '+14155550124';
const lastWord = ({ events }) => `${events.at(-1).status}: ${events.at(-1).detail}`;
const toCustomer = ({ id }, more) => ({ to: null, customerId: id, ...more });
const addThree = (api) =>
  api.createMany(
    'Customer',
    fictionalPhones(3).map((phone) => ({ company: phone, phone })),
    'phone',
  );

/** Changes the number of the first, clears that of the second, and deletes the third. */
async function unsettle(api, [moved, cleared, deleted]) {
  await api.update('Customer', moved.id, { phone: NEW_PHONE });
  await api.update('Customer', cleared.id, { phone: null });
  await api.get(action('deleteCustomer', deleted.id));
}

/** Keeps each request at the provider until the returned function gives them all their fate. */
function holdRequests(twilio) {
  let answer;
  const fate = new Promise((resolve) => {
    answer = resolve;
  });
  twilio.behave = () => fate;
  return (given) => {
    twilio.behave = () => {};
    answer(given);
  };
}

test('a waiting text follows its customer, and one that was sent to a number stays with the number', async () => {
  const { api, twilio } = await startMessaging();
  const customers = await addThree(api);
  const later = { sendAt: TOMORROW };
  const following = await Promise.all(customers.map((each) => api.send('Follows', toCustomer(each, later))));
  const staying = await Promise.all(customers.map(({ phone }) => api.send('Stays', { to: phone, ...later })));
  const readdressed = await api.send('Now stays', toCustomer(customers[0], later));
  await api.update('Message', readdressed.id, { to: customers[0].phone });
  await api.update('Message', following[0].id, { body: 'Still follows' });
  await unsettle(api, customers);

  expect(lastWord(await api.message(following[1].id))).toBe(
    'CANCELED: The customer no longer has a phone number.',
  );
  expect(lastWord(await api.message(following[2].id))).toBe('CANCELED: The customer was deleted.');
  for (const { id } of [following[0], ...staying, readdressed]) {
    await api.update('Message', id, { sendAt: null });
    await api.reaches({ id }, 'SENT');
  }
  expect(twilio.taken.map(({ To, Body }) => `${To} ${Body}`)).toEqual([
    `${NEW_PHONE} Still follows`,
    ...customers.map(({ phone }) => `${phone} Stays`),
    `${customers[0].phone} Now stays`,
  ]);
});

test('a broadcast follows its customers before its messages are made, and after', async () => {
  const api = withMessaging(await startApi());
  const customers = await addThree(api);
  const broadcast = await api.broadcast('Hi', { sendAt: TOMORROW });
  await unsettle(api, customers);
  await startMessaging({ databaseUrl: api.databaseUrl });
  await expect.poll(() => api.counts(broadcast)).toEqual({ SCHEDULED: 1, CANCELED: 2 });
  const waiting = () => api.pluck('messages(where: { status: { eq: SCHEDULED } })', 'to');
  expect(await waiting()).toEqual([NEW_PHONE]);

  await api.update('Customer', customers[0].id, { phone: PHONE });
  expect(await waiting()).toEqual([PHONE]);
  await api.get(action('deleteCustomer', customers[0].id));
  expect(await api.counts(broadcast)).toEqual({ CANCELED: 3 });
});

test('texts in flight that the provider refuses follow their customers, and their broadcast’s cancellation', async () => {
  const { api, twilio } = await startMessaging();
  await api.reaches(await api.send('Proves the account'), 'SENT');
  const customers = await addThree(api);
  let answer = holdRequests(twilio);
  const followed = await api.broadcast('Followed');
  await expect.poll(() => twilio.requests).toBe(4);
  await unsettle(api, customers);
  answer({ status: 429 });
  await expect.poll(() => api.counts(followed)).toEqual({ SENT: 1, CANCELED: 2 });
  expect(twilio.taken.at(-1).To).toBe(NEW_PHONE);

  await api.addCustomers(20);
  answer = holdRequests(twilio);
  const canceled = await api.broadcast('Canceled');
  await expect.poll(() => api.counts(canceled)).toEqual({ SENDING: 21 });
  await expect.poll(() => twilio.requests).toBe(5 + 21);
  const canceling = api.get(action('cancelBroadcast', canceled.id));
  answer({ status: 429 });
  await canceling;
  await expect.poll(() => api.counts(canceled)).toEqual({ CANCELED: 21 });
  expect(twilio.bodies()).not.toContain('Canceled');
});

test('a retry goes to the present number, and is refused once there is nobody to go to', async () => {
  const { api, twilio } = await startMessaging();
  const customers = await addThree(api);
  twilio.behave = () => ({ status: 400, code: 21614 });
  const failed = [];
  for (const each of customers)
    failed.push(await api.reaches(await api.send('Hi', toCustomer(each)), 'FAILED'));
  twilio.behave = () => {};
  await unsettle(api, customers);

  expect((await api.error(action('retryMessage', failed[1].id))).message).toContain('no longer has a phone');
  expect(await api.error(action('retryMessage', failed[2].id))).toMatchObject({
    code: 'CONFLICT',
    status: 'FAILED',
  });
  expect(await api.count('messages(where: { status: { eq: FAILED } })')).toBe(3);
  await api.get(`mutation { optOut(phone: "${NEW_PHONE}") }`);
  expect(await api.faults(action('retryMessage', failed[0].id))).toEqual(['id OPTED_OUT']);
  await api.get(`mutation { optIn(phone: "${NEW_PHONE}") }`);
  await api.get(action('retryMessage', failed[0].id));
  await api.reaches(failed[0], 'SENT');
  expect(twilio.taken.map(({ To }) => To)).toEqual([NEW_PHONE]);
});

test('no text keeps the old number when it is stored just as the number changes', async () => {
  const api = withMessaging(await startApi());
  const customer = await api.create('Customer', { company: 'a', phone: PHONE });
  for (const phone of fictionalPhones(10)) {
    const send = () => api.send('Hi', toCustomer(customer));
    await Promise.all([...times(3, send), api.update('Customer', customer.id, { phone }), ...times(3, send)]);
    expect(await api.count(`messages(where: { not: { to: { eq: "${phone}" } } })`)).toBe(0);
  }
  expect(await api.count('messages')).toBe(60);
});

test('a text does not follow its customer out of the allowed countries, even by a retry', async () => {
  const { api, twilio } = await startMessaging({ smsCountries: ['US'] });
  const customer = await api.create('Customer', { company: 'a', phone: PHONE });
  const { id } = await api.send('Hi', toCustomer(customer, { sendAt: TOMORROW }));
  await api.update('Customer', customer.id, { phone: '+442079460018' });
  await api.update('Message', id, { sendAt: null });
  expect((await api.reaches({ id }, 'FAILED')).failure).toEqual({
    code: 'NOT_ALLOWED',
    message: expect.stringContaining('outside the countries'),
  });
  expect(await api.faults(action('retryMessage', id))).toEqual(['id INVALID']);
  expect(await api.get('mutation { retryMessages(where: {}, maxMessages: 0) }')).toBe(0);
  expect(twilio.requests).toBe(0);
});
