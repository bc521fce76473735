import { expect, test } from 'vitest';
import { change, movie, times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { action, PHONE, SEND, startMessaging, TOMORROW, withMessaging } from '../support/messaging.js';

const withoutWorker = async (options) => withMessaging(await startApi(options));

test('a number is stored in E.164 however it was typed, and never guessed', async () => {
  const api = await withoutWorker();
  expect((await api.send('Hi', { to: '+44 (0)20 7946 0018' })).to).toBe('+442079460018');
  for (const to of ['\u202a+1 (415) 555‑0123\u202c', 'tel:+1-415-555-0123', '＋１４１５５５５０１２３']) {
    expect((await api.send('Hi', { to })).to).toBe(PHONE);
  }
  for (const to of ['415 555 0123', '+1555', `call ${PHONE}`, `${PHONE} +12025550100`, `${PHONE} ext. 4`]) {
    expect(await api.faults(SEND, { input: { to, body: 'Hi' } }), to).toEqual(['to INVALID']);
  }
  expect((await (await withoutWorker({ phoneRegion: 'US' })).send('Hi', { to: '415 555 0123' })).to).toBe(
    PHONE,
  );
});

test('all faults of a message come in one answer', async () => {
  const api = await withoutWorker();
  const { id } = await api.create('Customer', { company: 'No phone' });
  const faults = (input) => api.faults(SEND, { input });
  expect(await faults({ body: ' ', aboutId: id, sendAt: 'soon' })).toEqual([
    'aboutId NOT_FOUND',
    'body REQUIRED',
    'sendAt INVALID',
    'to REQUIRED',
  ]);
  expect(await faults({ body: 'a'.repeat(1601), customerId: id })).toEqual([
    'body TOO_LONG',
    'customerId INVALID',
  ]);
  expect(await faults({ body: 'a', customerId: id, to: PHONE })).toEqual(['to INVALID']);
  expect(await faults({ body: 'a', customerId: 'cus_x' })).toEqual(['customerId NOT_FOUND']);
  expect(await api.count('messages')).toBe(0);
});

test('the sandbox says that it sent nothing', async () => {
  const api = await withoutWorker({ worker: true });
  const sent = await api.reaches(await api.send(' e\u0301 '), 'SENT');
  expect(sent).toMatchObject({ provider: 'sandbox', body: 'e\u0301', encoding: 'UCS2' });
  expect(sent.events.map(({ status }) => status)).toEqual(['QUEUED', 'SENDING', 'SENT']);
  expect(sent.events[2].detail).toContain('Nothing was sent');
  expect(api.gateway.notices.join()).toContain('sends nothing');
});

test('an idempotency key gives one message, also to concurrent calls', async () => {
  const api = await withoutWorker();
  const sent = await Promise.all(times(15, () => api.send('Hi', { idempotencyKey: 'k' })));
  expect(new Set(sent.map(({ id }) => id)).size).toBe(1);
  expect(await api.count('messages')).toBe(1);
  const again = (body) => api.error(SEND, { input: { to: PHONE, body, idempotencyKey: 'k' } });
  expect((await again('Other')).code).toBe('CONFLICT');
  await api.get(action('deleteMessage', sent[0].id));
  expect((await again('Hi')).message).toContain('deleted');
});

test('a waiting message can be edited, canceled or deleted, and then goes as it was left', async () => {
  const { api, twilio } = await startMessaging();
  const [edited, canceled, deleted] = await Promise.all(
    ['a', 'b', 'c'].map((body) => api.send(body, { sendAt: TOMORROW })),
  );
  expect(edited.status).toBe('SCHEDULED');
  await api.get(action('cancelMessage', canceled.id));
  await api.get(action('deleteMessage', deleted.id));
  expect((await api.error(change('Message'), { id: edited.id, input: {}, ifVersion: 9 })).code).toBe(
    'CONFLICT',
  );
  await api.update('Message', edited.id, { body: 'ж', sendAt: null });

  expect((await api.reaches(edited, 'SENT')).encoding).toBe('UCS2');
  expect(twilio.bodies()).toEqual(['ж']);
  for (const name of ['cancelMessage', 'retryMessage']) {
    expect(await api.error(action(name, edited.id))).toMatchObject({ code: 'CONFLICT', status: 'SENT' });
  }
});

test('a scheduled message goes at its time, unless it was put off', async () => {
  const { api, twilio } = await startMessaging();
  const sendAt = new Date(Date.now() + 2000).toISOString();
  const later = await api.send('later', { sendAt });
  await api.update('Message', later.id, { sendAt: TOMORROW });
  const { id } = await api.reaches(await api.send('soon', { sendAt }), 'SENT');
  const { events } = await api.get(`{ message(id: "${id}") { events { at } } }`);
  expect(events[1].at >= sendAt).toBe(true);
  expect(twilio.bodies()).toEqual(['soon']);
});

test('a race between canceling and the worker has one winner', async () => {
  const { api, twilio } = await startMessaging();
  const outcomes = await Promise.all(
    times(60, async (index) => {
      const { id, body } = await api.send(`m${index}`);
      return { body, isCanceled: !(await api.ask(action('cancelMessage', id))).errors };
    }),
  );
  await expect.poll(() => api.count('messages(where: { status: { in: [SENT, CANCELED] } })')).toBe(60);
  expect(twilio.bodies().sort()).toEqual(
    outcomes.flatMap((each) => (each.isCanceled ? [] : each.body)).sort(),
  );
});

test('a conversation runs both ways, and outlives its customer and its item', async () => {
  const { api, twilio } = await startMessaging();
  await twilio.text(api.url, PHONE, 'Before  joining');
  const customer = await api.create('Customer', { firstName: 'Ada', phone: PHONE });
  const willow = await api.create('Movie', movie('Willow'));
  await api.send('Seen this?', { to: undefined, customerId: customer.id, aboutId: willow.id });
  await twilio.text(api.url, PHONE, 'Yes');
  const { messages } = await api.get(
    `{ customer(id: "${customer.id}") { messages { nodes { direction body about { displayName } } } } }`,
  );
  expect(messages.nodes).toEqual([
    { direction: 'INBOUND', body: 'Before  joining', about: null },
    { direction: 'OUTBOUND', body: 'Seen this?', about: { displayName: 'Willow' } },
    { direction: 'INBOUND', body: 'Yes', about: null },
  ]);

  await api.get(action('deleteCustomer', customer.id));
  await api.get(action('deleteMovie', willow.id));
  const { nodes } = await api.get('{ messages { nodes { customer { id } about { id } } } }');
  expect(nodes).toEqual(times(3, () => ({ customer: null, about: null })));
});
