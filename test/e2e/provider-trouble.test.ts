import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { startMessaging, withMessaging } from '../support/messaging.js';
import { fictionalPhones } from '../support/phones.js';
import { letTimePass } from '../support/waiting.js';

const startSecondWorker = ({ databaseUrl }, twilio) =>
  startApi({
    databaseUrl,
    worker: true,
    logLevel: 'silent',
    smsProviders: ['twilio'],
    twilio: twilio.options,
  });

/** Twilio, and behind it a provider that takes everything. */
async function startWithSpare(options) {
  const spared = [];
  const spare = { send: async ({ to }) => spared.push(to) && { type: 'accepted' } };
  const config = { providers: { spare } };
  return { spared, ...(await startMessaging({ smsProviders: ['twilio', 'spare'], config, ...options })) };
}

test.for([
  [21659, 5],
  [21660, 1],
  [30002, 1],
])(
  'when Twilio answers %i to all, it is paused after %i and the next provider sends everything',
  async ([code, most]) => {
    const { api, twilio, spared } = await startWithSpare();
    twilio.behave = () => ({ status: 400, code });
    await api.addCustomers(40);
    const broadcast = await api.broadcast('Hi');
    await expect.poll(() => api.counts(broadcast)).toEqual({ SENT: 40 });
    expect(spared).toHaveLength(40);
    expect(twilio.requests).toBe(most);
  },
);

test('21659 for some recipients holds up nobody else, even if they come first', async () => {
  const { api, twilio } = await startMessaging();
  const bad = new Set();
  twilio.behave = ({ To }) => (bad.size < 12 ? bad.add(To) : bad).has(To) && { status: 400, code: 21659 };
  await api.addCustomers(60);
  const broadcast = await api.broadcast('Hi');
  await expect.poll(() => api.counts(broadcast)).toEqual({ SENT: 48, QUEUED: 12 });
});

test('a run of unknown outcomes costs five messages, and the rest go to the next provider', async () => {
  const { api, twilio, spared } = await startWithSpare();
  twilio.behave = () => ({ status: 503 });
  await api.addCustomers(100);
  const broadcast = await api.broadcast('Hi');
  await expect.poll(() => api.counts(broadcast)).toEqual({ UNKNOWN: 5, SENT: 95 });
  expect(new Set(spared).size).toBe(95);
});

test('a run that begins in mid-broadcast costs what was under way, and the rest wait for the provider', async () => {
  const { api, twilio } = await startMessaging({ smsConcurrency: 8 });
  twilio.behave = () => twilio.requests > 20 && { status: 503 };
  await api.addCustomers(100);
  const broadcast = await api.broadcast('Hi');
  await expect.poll(() => twilio.requests).toBeGreaterThanOrEqual(25);
  await sleep(1000);
  const lost = twilio.requests - twilio.taken.length;
  expect(lost).toBeLessThanOrEqual(5 + 8 + 8);
  twilio.behave = () => {};
  await expect.poll(() => api.counts(broadcast)).toEqual({ UNKNOWN: lost, SENT: 100 - lost });
});

test.for(['30002', '21659'])(
  'error %s by callback pauses the provider, and the text goes to the next one once',
  async (ErrorCode) => {
    const { api, twilio, spared } = await startWithSpare();
    const message = await api.reaches(await api.send('Hi'), 'SENT');
    await Promise.all(times(3, () => twilio.report(twilio.taken[0], 'failed', { ErrorCode })));
    await expect.poll(() => api.message(message.id)).toMatchObject({ status: 'SENT', provider: 'spare' });
    await twilio.report(twilio.taken[0], 'failed', { ErrorCode });
    expect((await api.reaches(await api.send('Next'), 'SENT')).provider).toBe('spare');
    expect((await api.message(message.id)).events.map(({ status }) => status)).not.toContain('FAILED');
    expect([twilio.requests, spared.length]).toEqual([1, 2]);
  },
);

test('21659 by callback pauses nothing while other texts are delivered', async () => {
  const { api, twilio } = await startWithSpare();
  for (const to of fictionalPhones(2)) await api.reaches(await api.send('Hi', { to }), 'SENT');
  await twilio.report(twilio.taken[0], 'delivered');
  await twilio.report(twilio.taken[1], 'failed', { ErrorCode: '21659' });
  await expect.poll(() => twilio.requests).toBe(3);
});

test.for([
  ['seconds', () => '3'],
  ['a date', () => new Date(Date.now() + 4000).toUTCString()],
])('every worker heeds a Retry-After in %s', async ([, retryAfter]) => {
  const { api, twilio } = await startMessaging();
  const arrivals = [];
  twilio.behave = () =>
    arrivals.push(Date.now()) === 1 && { status: 429, headers: { 'retry-after': retryAfter() } };
  const { id } = await api.send('Hi');
  await expect.poll(async () => (await api.message(id)).events).toHaveLength(3);
  await startSecondWorker(api, twilio);
  await Promise.all(fictionalPhones(30).map((to) => api.send('More', { to })));
  await expect.poll(() => twilio.taken.length).toBe(31);
  expect(arrivals[1] - arrivals[0]).toBeGreaterThanOrEqual(2990);
});

test('Twilio is polled for callbacks that never came, ten a second and four times at most', async () => {
  const { api, twilio } = await startMessaging();
  await api.addCustomers(25);
  const broadcast = await api.broadcast('Hi');
  await expect.poll(() => api.counts(broadcast)).toEqual({ SENT: 25 });
  const [silent, failed, ...others] = twilio.taken;
  Object.assign(failed, { status: 'undelivered', error_code: 30005 });
  for (const other of others) other.status = 'delivered';
  await startSecondWorker(api, twilio);
  expect(twilio.questions).toEqual([]);

  const began = Date.now();
  await letTimePass(api, '2 minutes');
  await expect.poll(() => api.counts(broadcast)).toEqual({ SENT: 1, FAILED: 1, DELIVERED: 23 });
  expect(Date.now() - began).toBeGreaterThanOrEqual(1990);
  for (const [index, interval] of ['15 minutes', '2 hours', '1 day'].entries()) {
    await letTimePass(api, interval);
    await expect.poll(() => twilio.questions.slice(25)).toEqual(times(index + 1, () => silent.sid));
  }
  await letTimePass(api, '10 days');
  await sleep(1500);
  expect(twilio.questions).toHaveLength(28);
});

test('a provider of the config can be polled, and one that throws is polled again later', async () => {
  const questions = [];
  const acme = {
    send: async () => ({ type: 'unknown', detail: 'No answer.' }),
    async ask(question) {
      if (questions.push(question) === 1) throw new Error('Down');
      return { status: 'DELIVERED', providerMessageId: 17 };
    },
  };
  const api = withMessaging(
    await startApi({
      config: { providers: { acme } },
      smsProviders: ['acme'],
      worker: true,
      logLevel: 'silent',
    }),
  );
  const message = await api.reaches(await api.send('Hi'), 'UNKNOWN');
  await letTimePass(api, '4 seconds');
  await expect.poll(() => questions).toEqual([{ id: message.id, attempt: 1 }]);
  await letTimePass(api, '15 seconds');
  await api.reaches(message, 'DELIVERED');
  expect(await api.pluck('messages', 'providerMessageId')).toEqual(['17']);
});
