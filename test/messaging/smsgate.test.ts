import { expect, test } from 'vitest';
import { times } from '../support/client.js';
import { newSmsgate } from '../support/fake-smsgate.js';
import { startApi } from '../support/gateway.js';
import { action, PHONE, SEND, withMessaging } from '../support/messaging.js';
import { fictionalPhones } from '../support/phones.js';
import { letTimePass } from '../support/waiting.js';

async function start({ account, ...options } = {}) {
  const phone = await newSmsgate();
  const smsgate = { ...phone.options, ...account };
  const api = withMessaging(
    await startApi({ worker: true, logLevel: 'silent', smsProviders: ['smsgate'], smsgate, ...options }),
  );
  for (const event of ['sms:received', 'sms:sent', 'sms:delivered', 'sms:failed']) {
    const url = `${api.url}/webhooks/smsgate/${event === 'sms:received' ? 'inbound' : 'status'}`;
    phone.webhooks.push({ event, url });
  }
  return { api, phone };
}

test('a text goes out under our id, one failed part fails it, and a retry has a new id', async () => {
  const { api, phone } = await start();
  const body = 'Привет 😎 '.repeat(20).trim();
  const message = await api.reaches(await api.send(body), 'SENT');
  const messageId = `${message.id}-1`;
  expect(phone.posts).toEqual([
    {
      id: messageId,
      deviceId: 'phone-1',
      ttl: 3600,
      withDeliveryReport: true,
      phoneNumbers: [PHONE],
      textMessage: { text: body },
    },
  ]);
  async function statusAfter(event, more) {
    expect(await phone.emit(event, { messageId, recipient: PHONE, sender: null, ...more })).toBe(200);
    return (await api.message(message.id)).status;
  }
  expect(await phone.emit('sms:failed', { messageId }, { key: 'wrong' })).toBe(403);
  expect(await statusAfter('sms:failed', { messageId: 'of-another-program' })).toBe('SENT');
  expect(await statusAfter('sms:delivered')).toBe('DELIVERED');
  expect(await statusAfter('sms:sent')).toBe('DELIVERED');
  expect(await statusAfter('sms:failed', { reason: 'Part 2 timed out' })).toBe('FAILED');
  expect(await statusAfter('sms:delivered')).toBe('FAILED');
  expect((await api.message(message.id)).failure.message).toContain('Part 2 timed out');

  await api.get(action('retryMessage', message.id));
  await api.reaches(message, 'SENT');
  expect(phone.bodies()).toEqual([body, body]);
  expect(await statusAfter('sms:failed')).toBe('SENT');

  Object.assign(phone.taken[1], { state: 'Failed', error: 'TTL expired' });
  await letTimePass(api, '2 minutes');
  expect((await api.reaches(message, 'FAILED')).failure.message).toContain('TTL expired');
});

test('a lost answer is settled without a person, and no text goes twice or to someone who has opted out', async () => {
  const { api, phone } = await start({ smsTimeoutSeconds: 1 });
  await api.reaches(await api.send('first'), 'SENT');
  const late = {};
  const triesOf = (text) => phone.posts.filter(({ textMessage }) => textMessage.text === text).length;
  const fates = {
    dropped: () => 'drop',
    lost: (tries) => tries === 1 && 'lose',
    // A full queue says nothing of the first try, which gets through only after that.
    late: (tries) =>
      tries === 1 ? new Promise((resolve) => Object.assign(late, { resolve })) : { status: 503 },
    unwanted: () => 'lose',
  };
  phone.behave = ({ textMessage: { text } }) => fates[text](triesOf(text));
  const numbers = fictionalPhones(4);
  const [dropped, lost, delayed, unwanted] = await Promise.all(
    Object.keys(fates).map((body, index) => api.send(body, { to: numbers[index] })),
  );
  await api.reaches(unwanted, 'UNKNOWN');
  await api.get(`mutation { optOut(phone: "${unwanted.to}") }`);

  await api.reaches(dropped, 'SENT');
  await api.reaches(lost, 'SENT');
  expect((await api.reaches(unwanted, 'FAILED')).failure.code).toBe('OPTED_OUT');
  await expect.poll(() => triesOf('late')).toBe(2);
  late.resolve();
  await letTimePass(api, '1 minute');
  await api.reaches(delayed, 'SENT');
  expect(phone.bodies().sort()).toEqual(['dropped', 'first', 'late', 'lost']);
  expect(new Set(phone.posts.map(({ id }) => id)).size).toBe(5);
  expect(triesOf('unwanted')).toBe(1);
});

test('a text that the phone never got follows its customer', async () => {
  const { api, phone } = await start();
  phone.behave = () => phone.posts.length <= 2 && 'lose';
  const [one, two] = fictionalPhones(2);
  const gone = await api.create('Customer', { company: 'Gone', phone: one });
  const moved = await api.create('Customer', { company: 'Moved', phone: two });
  const [toGone, toMoved] = await Promise.all(
    [gone, moved].map(({ id }) => api.send('Hi', { to: undefined, customerId: id })),
  );
  await expect.poll(() => phone.posts).toHaveLength(2);
  await api.get(action('deleteCustomer', gone.id));
  await api.sql('UPDATE customer SET phone = $1', [PHONE]);
  await api.reaches(toGone, 'CANCELED');
  await api.reaches(toMoved, 'SENT');
  expect(phone.taken.map(({ phoneNumbers }) => phoneNumbers)).toEqual([[PHONE]]);
});

test('a bad number fails its text, and a wrong device or password fails none', async () => {
  const { api, phone } = await start();
  phone.behave = () => ({ status: 400, message: 'invalid phone number' });
  expect((await api.reaches(await api.send('Hi'), 'FAILED')).failure.message).toContain(
    'invalid phone number',
  );

  for (const [account, setting] of [
    [{ deviceId: 'other' }, 'SMSGATE_DEVICE_ID'],
    [{ password: 'wrong' }, 'SMSGATE_PASSWORD'],
  ]) {
    const { api } = await start({ account });
    const { id } = await api.send('Hi');
    await expect
      .poll(async () => (await api.message(id)).events.at(-1))
      .toEqual({ status: 'QUEUED', detail: expect.stringContaining(setting) });
  }
});

test('a reply is stored once, under a key that hides its sender, who may be in national form', async () => {
  const { api, phone } = await start({ phoneRegion: 'US', worker: false });
  const text = {
    messageId: '1a2b3c4d',
    sender: '4155550123',
    recipient: null,
    message: 'Hé',
    receivedAt: '2026-06-22T15:46:11.000+07:00',
  };
  expect(await Promise.all(times(3, () => phone.emit('sms:received', text)))).toEqual([200, 200, 200]);
  await phone.emit('sms:received', { ...text, receivedAt: '2026-06-22T15:47:00.000+07:00', message: 'STOP' });
  await phone.emit('sms:received', { ...text, sender: undefined, phoneNumber: '+12025550100' });

  // The phone retries for days, so an earlier START can come after the STOP.
  await phone.emit('sms:received', { ...text, messageId: 'start', message: 'START' });

  expect(await phone.emit('sms:received', { ...text, messageId: 'x' }, { key: 'wrong' })).toBe(403);
  expect(await phone.emit('sms:received', text, { to: 'sms:sent' })).toBe(400);
  expect(await phone.emit('sms:sent', text, { to: 'sms:received' })).toBe(400);
  expect(await phone.emit('sms:received', 'no object')).toBe(400);

  expect(await api.pluck('messages', 'from')).toEqual([PHONE, PHONE, '+12025550100', PHONE]);
  expect(await api.faults(SEND, { input: { to: PHONE, body: 'Hi' } })).toEqual(['to OPTED_OUT']);
  const keys = await api.sql('SELECT key FROM idempotency_key');
  expect(keys).toEqual(times(4, () => ({ key: expect.stringMatching(/^[0-9a-f]{64}$/) })));
});
