import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { newDatabase } from '../support/gateway.js';
import { newTwilio, withMessaging } from '../support/messaging.js';
import { launch, serve } from '../support/processes.js';

test('with two workers killed again and again, no message is lost or sent twice', async () => {
  const twilio = await newTwilio();
  twilio.behave = () => sleep(100);
  const env = {
    ...twilio.env,
    DATABASE_URL: await newDatabase(),
    MARQUEE_SMS_CONCURRENCY: '8',
    MARQUEE_LOG_LEVEL: 'debug',
  };
  const api = withMessaging(await serve({ args: ['--no-worker'], env }));
  await api.addCustomers(1000);
  const broadcast = await api.broadcast('Secret {{customer.firstName}}');

  const workers = [launch(['worker'], { env }), launch(['worker'], { env })];
  for (let kills = 0; kills < 8; kills += 1) {
    await workers[kills].prints(/ready/);
    const before = twilio.taken.length;
    await expect.poll(() => twilio.taken.length, { interval: 10 }).toBeGreaterThan(before + 20);
    await workers[kills].stop('SIGKILL');
    workers.push(launch(['worker'], { env }));
  }

  const unsettled = 'messages(where: { status: { in: [QUEUED, SENDING] } })';
  await expect.poll(() => api.count(unsettled), { timeout: 120_000, interval: 500 }).toBe(0);
  const stored = await api.sql('SELECT body, status FROM message');
  const arrived = new Set(twilio.bodies());
  expect(new Set(stored.map(({ body }) => body)).size).toBe(1000);
  expect(twilio.taken).toHaveLength(arrived.size);
  expect(stored.filter(({ body, status }) => !arrived.has(body) && status !== 'UNKNOWN')).toEqual([]);

  const counts = await api.counts(broadcast);
  expect(counts.UNKNOWN).toBeGreaterThan(0);
  expect(counts.SENT).toBeGreaterThan(850);
  expect(workers.map(({ stderr }) => stderr).join()).not.toMatch(/Secret|fake-token/);
});
