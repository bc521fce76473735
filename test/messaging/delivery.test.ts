import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { action, PHONE, SEND, startMessaging, withMessaging } from '../support/messaging.js';

const statuses = ({ events }) => events.map(({ status }) => status);

test.for(['drop', 'stall', 'crash'])(
  'after a %s the message is UNKNOWN until a callback settles it',
  async (fate) => {
    const { api, twilio } = await startMessaging({ smsTimeoutSeconds: 1 });
    twilio.behave = ({ Body }) => Body === 'Hi' && fate;
    const message = await api.reaches(await api.send('Hi'), 'UNKNOWN');
    await api.reaches(await api.send('Next'), 'SENT');
    await twilio.report(twilio.taken[0], 'delivered');
    expect(statuses(await api.message(message.id))).toEqual(['QUEUED', 'SENDING', 'UNKNOWN', 'DELIVERED']);
    expect(twilio.bodies()).toEqual(['Hi', 'Next']);
  },
);

test('a person can retry an unknown message, and a report on the old attempt then changes nothing', async () => {
  const { api, twilio } = await startMessaging();
  twilio.behave = () => twilio.taken.length === 0 && 'drop';
  const message = await api.reaches(await api.send('Hi'), 'UNKNOWN');
  await api.get(action('retryMessage', message.id));
  await api.reaches(message, 'SENT');
  await twilio.report(twilio.taken[0], 'failed');
  expect((await api.message(message.id)).status).toBe('SENT');
  expect(twilio.bodies()).toEqual(['Hi', 'Hi']);
});

test('a passing refusal is retried, and a permanent one says what to do', async () => {
  const { api, twilio } = await startMessaging();
  twilio.behave = ({ Body }) =>
    Body === 'bad' ? { status: 400, code: 21614 } : twilio.requests === 1 && { status: 429, code: 20429 };
  expect(statuses(await api.reaches(await api.send('Hi'), 'SENT'))).toEqual([
    'QUEUED',
    'SENDING',
    'QUEUED',
    'SENDING',
    'SENT',
  ]);
  const { failure } = await api.reaches(await api.send('bad'), 'FAILED');
  expect(failure).toEqual({ code: '21614', message: expect.stringContaining('not a mobile') });
  expect(twilio.requests).toBe(3);
});

async function busyKannel() {
  const server = createServer((_request, response) => response.writeHead(503).end());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    username: 'a',
    password: 'b',
    from: PHONE,
    webhookToken: 't',
  };
}

test('after three refusals the next provider gets the message', async () => {
  const { api, twilio } = await startMessaging({
    smsProviders: ['kannel', 'twilio'],
    kannel: await busyKannel(),
  });
  const { provider, events } = await api.reaches(await api.send('Hi'), 'SENT');
  expect(provider).toBe('twilio');
  expect(events.filter(({ detail }) => detail?.includes('Kannel is busy'))).toHaveLength(3);
  expect(twilio.bodies()).toEqual(['Hi']);
});

test('wrong credentials cost a few requests and no message', async () => {
  const { api, twilio } = await startMessaging({ account: { authToken: 'wrong' } });
  await api.addCustomers(200);
  const broadcast = await api.broadcast('Hi');
  await expect.poll(() => twilio.requests).toBe(2);
  await expect.poll(() => api.counts(broadcast)).toEqual({ QUEUED: 200 });
  expect(twilio.requests).toBeLessThan(4);
});

test('a message that nobody takes expires', async () => {
  const { api, twilio } = await startMessaging({ smsExpirySeconds: 2 });
  twilio.behave = () => ({ status: 429 });
  expect((await api.reaches(await api.send('Hi'), 'FAILED')).failure.code).toBe('EXPIRED');
});

test("a provider's rate spaces its hand-overs, and a single message passes a broadcast", async () => {
  const { api, twilio } = await startMessaging({ account: { rate: 20 } });
  await api.addCustomers(2000);
  await api.broadcast('Many');
  await expect.poll(() => twilio.taken.length).toBeGreaterThan(30);
  await api.reaches(await api.send('One'), 'SENT');
  expect(twilio.taken.length).toBeLessThan(1000);
  const [{ seconds, count }] = await api.sql(
    `SELECT date_part('epoch', max(due_at) - min(due_at)) AS seconds, count(*)::int FROM message WHERE status = 'SENT'`,
  );
  expect(count).toBeLessThan(seconds * 20 + 10);
});

test('status only moves forward, in any order of callbacks', async () => {
  const { api, twilio } = await startMessaging();
  const cases = [
    [['delivered', 'sent'], 'DELIVERED'],
    [['delivered', 'delivered', 'failed', 'queued'], 'DELIVERED'],
    [['undelivered', 'sent', 'sending'], 'FAILED'],
    [['sent', 'accepted', 'something-new'], 'SENT'],
  ];
  for (const [callbacks, status] of cases) {
    const { id } = await api.reaches(await api.send('Hi'), 'SENT');
    for (const name of callbacks)
      expect((await twilio.report(twilio.taken.at(-1), name, { Extra: '' })).status).toBe(200);
    expect(statuses(await api.message(id))).toEqual([...new Set(['QUEUED', 'SENDING', 'SENT', status])]);
  }
});

test('a callback that overtakes the answer wins', async () => {
  const { api, twilio } = await startMessaging();
  twilio.behave = async (form) => void (await twilio.report({ ...form, sid: 'SM1' }, 'delivered'));
  const message = await api.reaches(await api.send('Hi'), 'DELIVERED');
  await api.reaches(await api.send('Next'), 'DELIVERED');
  expect(statuses(await api.message(message.id))).toEqual(['QUEUED', 'SENDING', 'DELIVERED']);
});

test('a webhook with the wrong signature changes nothing, and a repeat is harmless', async () => {
  const { api, twilio } = await startMessaging();
  const { id } = await api.reaches(await api.send('Hi'), 'SENT');
  expect(
    (await twilio.call(twilio.taken[0].StatusCallback, { MessageStatus: 'delivered' }, 'wrong')).status,
  ).toBe(403);
  expect(
    (await twilio.call(`${api.url}/webhooks/twilio/inbound`, { From: PHONE, Body: 'x' }, 'wrong')).status,
  ).toBe(403);
  expect((await api.message(id)).status).toBe('SENT');

  const replies = await Promise.all(
    times(5, () => twilio.text(api.url, PHONE, 'a\0b', { MessageSid: 'SM1' })),
  );
  expect(await replies[0].text()).toBe('<Response/>');
  expect(await api.pluck('messages(where: { direction: { eq: INBOUND } })', 'body')).toEqual(['a\ufffdb']);
});

test('STOP holds for a stranger, at hand-over, and past the deletion of a customer', async () => {
  const { api, twilio } = await startMessaging();
  const waiting = await api.send('Hi', { sendAt: new Date(Date.now() + 2000).toISOString() });
  await twilio.text(api.url, PHONE, ' stop ', { MessageSid: 'SM1' });
  expect((await api.reaches(waiting, 'FAILED')).failure.code).toBe('OPTED_OUT');

  const customer = await api.create('Customer', { company: 'a', phone: PHONE }, 'optedOut');
  expect(customer.optedOut).toBe(true);
  await api.get(action('deleteCustomer', customer.id));
  expect(await api.faults(SEND, { input: { to: PHONE, body: 'Hi' } })).toEqual(['to OPTED_OUT']);
  expect(twilio.requests).toBe(0);

  await twilio.text(api.url, PHONE, 'Start');
  await twilio.text(api.url, PHONE, 'stop', { MessageSid: 'SM1' });
  await twilio.text(api.url, PHONE, 'please do not stop');
  await api.reaches(await api.send('Hi'), 'SENT');
});

test("the provider's own opt-out is recorded, and optIn lifts it", async () => {
  const { api, twilio } = await startMessaging();
  twilio.behave = () => twilio.requests === 1 && { status: 400, code: 21610 };
  const message = await api.reaches(await api.send('Hi'), 'FAILED');
  expect(await api.faults(action('retryMessage', message.id))).toEqual(['id OPTED_OUT']);
  await api.get('mutation { optIn(phone: "+1 415 555 0123") }');
  await api.get(action('retryMessage', message.id));
  expect((await api.reaches(message, 'SENT')).failure).toBeNull();
});

test('a refusal whose detail cannot be stored as it is still gets another try', async () => {
  const send = async ({ attempt }) =>
    attempt === 1 ? { type: 'refused', detail: 'Busy\0' } : { type: 'accepted' };
  const options = { config: { providers: { acme: { send } } }, smsProviders: ['acme'] };
  const api = withMessaging(await startApi({ ...options, worker: true, logLevel: 'silent' }));
  const { events } = await api.reaches(await api.send('Hi'), 'SENT');
  expect(events).toContainEqual({ status: 'QUEUED', detail: 'Busy\ufffd' });
});
