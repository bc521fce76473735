import { expect, test } from 'vitest';
import { startApi } from '../support/gateway.js';
import { PHONE, withMessaging } from '../support/messaging.js';

const start = async (acme) =>
  withMessaging(
    await startApi({
      config: { providers: { acme } },
      smsProviders: ['acme'],
      smsTimeoutSeconds: 1,
      worker: true,
      logLevel: 'silent',
    }),
  );

test('a provider of the config sends, and hears of deliveries and replies', async () => {
  const api = await start({
    from: '+15005550006',
    send: async ({ body }) => ({ type: 'accepted', providerMessageId: `acme-${body}` }),
    webhooks: {
      isAuthentic: async ({ headers }) => headers['x-token'] === 'right',
      readReport: ({ body }) => JSON.parse(body),
      readInbound: ({ body }) => JSON.parse(body),
      reply: { type: 'text/plain', body: 'OK' },
    },
  });
  const call = async (path, body, token = 'right') => {
    const init = { method: 'POST', headers: { 'x-token': token }, body: JSON.stringify(body) };
    return (await api.as(null).fetch(`/webhooks/acme/${path}`, init)).status;
  };
  const sent = await api.reaches(await api.send('one'), 'SENT');
  expect(sent).toMatchObject({ provider: 'acme', from: '+15005550006' });
  expect(await call('status', { providerMessageId: 'acme-one', status: 'FAILED' }, 'wrong')).toBe(403);
  expect(await call('status', { providerMessageId: 'acme-one', status: 'DELIVERED' })).toBe(200);
  await api.reaches(sent, 'DELIVERED');
  expect(await call('inbound', { from: PHONE, to: '+15005550006', body: 'Thanks' })).toBe(200);
  expect(await api.pluck('messages', 'body')).toEqual(['one', 'Thanks']);
});

test('a provider that throws, hangs or gives no outcome leaves the message unknown, and is not asked again', async () => {
  const faults = {
    throws() {
      throw new Error('secret');
    },
    rejects: () => Promise.reject(new Error('secret')),
    hangs: () => new Promise(() => {}),
    forgets: async () => {},
  };
  const asked = [];
  const api = await start({ send: ({ body }) => asked.push(body) && faults[body]() });
  const sent = await Promise.all(Object.keys(faults).map((body) => api.send(body)));
  for (const each of sent) expect(JSON.stringify(await api.reaches(each, 'UNKNOWN'))).not.toContain('secret');
  expect(asked.sort()).toEqual(Object.keys(faults).sort());
});
