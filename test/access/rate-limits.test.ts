import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { BROADCAST, PHONE, SEND, TOMORROW, withMessaging } from '../support/messaging.js';
import { metric } from '../support/streams.js';

const PING = { query: '{ __typename }' };
const status = async (client, address) =>
  (await client.post(PING, address && { 'x-forwarded-for': address })).status;

test('each key and each address has its own limit, and a refusal says when to come back', async () => {
  const api = await startApi({ addressRequestsPerMinute: 2, keyRequestsPerMinute: 1 });
  const stranger = api.as(null);
  expect((await stranger.post(PING)).headers.get('ratelimit')).toMatch(/^limit=2, remaining=1, reset=\d+$/);
  expect(await status(api.as('wrong'))).toBe(401);
  const refused = await stranger.post(PING, { 'x-forwarded-for': '192.0.2.1' });
  expect([refused.status, (await refused.json()).errors[0].extensions.code]).toEqual([429, 'RATE_LIMITED']);
  expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(0);
  expect([await status(api), await status(api), await status(await api.withScopes('admin'))]).toEqual([
    200, 429, 200,
  ]);
  expect((await stranger.fetch('/healthz')).status).toBe(200);
});

test("behind a trusted proxy the client's address counts, and not what the client claims", async () => {
  const api = (await startApi({ addressRequestsPerMinute: 1, trustedProxies: ['loopback'] })).as(null);
  const statuses = [];
  for (const address of [
    '192.0.2.1',
    '192.0.2.2',
    '192.0.2.9, 192.0.2.1',
    '2001:db8::1',
    '2001:db8:0:0:1::2',
    '2001:db8:0:1::1',
  ]) {
    statuses.push(await status(api, address));
  }
  expect(statuses).toEqual([200, 200, 429, 200, 429, 200]);
});

test('the SMS quota is exact across instances, and counts edits and broadcasts but not repeats', async () => {
  const first = withMessaging(await startApi({ smsDailySegments: 10 }));
  const second = await startApi({ smsDailySegments: 10, databaseUrl: first.databaseUrl });
  const held = { idempotencyKey: 'k', sendAt: TOMORROW };
  const { id } = await first.send('Hi', held);
  const answers = await Promise.all(
    times(30, (n) => (n % 2 ? first : second).ask(SEND, { input: { to: PHONE, body: 'Hi' } })),
  );
  expect(answers.filter(({ errors }) => errors?.[0].extensions.code === 'RATE_LIMITED')).toHaveLength(21);
  expect(await first.count('messages')).toBe(10);

  expect((await first.send('Hi', held)).id).toBe(id);
  await expect(first.update('Message', id, { body: 'a'.repeat(200) })).rejects.toThrow('RATE_LIMITED');
  await first.addCustomers(11);
  const other = await first.withScopes('admin');
  const broadcast = [BROADCAST, { input: { audience: {}, template: 'Hi' } }];
  expect(await other.error(...broadcast)).toMatchObject({ code: 'RATE_LIMITED', remaining: 10 });
  await first.sql('UPDATE api_key SET daily_segments = 11');
  await expect.poll(async () => (await other.ask(...broadcast)).data.sendBroadcast?.recipients).toBe(11);
});

test('a slow statement times out, and past the capacity requests are shed', async () => {
  const api = await startApi({ statementTimeoutSeconds: 2, concurrentOperations: 3, cache: false });
  const blocker = new pg.Client(api.databaseUrl);
  await blocker.connect();
  onTestFinished(() => blocker.end());
  await blocker.query('BEGIN; LOCK movie');
  const errors = await Promise.all(times(8, () => api.error('{ movies { totalCount } }')));
  expect(errors.map(({ code }) => code).sort()).toEqual([
    ...times(3, () => 'LIMIT_EXCEEDED'),
    ...times(5, () => 'UNAVAILABLE'),
  ]);
  expect(await api.count('foods')).toBe(0);
});

test('metrics need their scope, and count requests, statements and the queue', async () => {
  const api = withMessaging(await startApi());
  await api.send('Hi');
  expect((await api.as(null).fetch('/metrics')).status).toBe(401);
  const scraper = await api.withScopes('metrics:read');
  for (const name of [
    'http_requests_total{route="/graphql",status="200"}',
    'queue_depth',
    'messages{status="QUEUED"}',
  ]) {
    expect(await metric(scraper, name), name).toBe(1);
  }
  for (const name of ['sql_statements_total', 'queue_age_seconds'])
    expect(await metric(scraper, name), name).toBeGreaterThan(0);
});
