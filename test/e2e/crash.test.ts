import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { databaseUrl, runSql } from '../support/databases.js';
import { newDatabase, startApi } from '../support/gateway.js';
import { newTwilio, withMessaging } from '../support/messaging.js';
import { launch, newPostgres, serve } from '../support/processes.js';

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

/** A broadcast in a database of its own, with one worker, so that no other can cover for it. */
async function startSending(postgres, name, customers, env) {
  await runSql(postgres.url, `CREATE DATABASE ${name}`);
  const url = databaseUrl(postgres.url, name);
  const api = withMessaging(await startApi({ databaseUrl: url, logLevel: 'silent' }));
  await api.addCustomers(customers);
  const broadcast = await api.broadcast('Secret {{customer.firstName}}');
  const twilio = await newTwilio();
  twilio.behave = () => sleep(400);
  const worker = launch(['worker'], {
    env: { ...twilio.env, DATABASE_URL: url, MARQUEE_SMS_CONCURRENCY: '8', ...env },
  });
  return { api, customers, broadcast, twilio, worker };
}

/** Waits for more texts than the worker can have had in hand. */
async function expectProgress({ twilio, worker }) {
  const goal = twilio.taken.length + 20;
  const hasEnded = () => worker.child.exitCode !== null;
  await expect.poll(() => twilio.taken.length > goal || hasEnded(), { timeout: 60_000 }).toBe(true);
  expect(hasEnded(), worker.stderr.slice(-2000)).toBe(false);
}

async function expectAllSentOnce({ api, customers, broadcast, twilio, worker }) {
  twilio.behave = () => {};
  const single = await api.send('Secret single');
  const unsettled = 'messages(where: { status: { in: [QUEUED, SENDING] } })';
  await expect.poll(() => api.count(unsettled), { timeout: 120_000, interval: 500 }).toBe(0);
  await api.reaches(single, 'SENT');
  // The worker lived, so every text that went out is known to have. A hand-over whose commit was cut off never began.
  const sent = await api.sql(`SELECT body FROM message WHERE status = 'SENT'`);
  expect(twilio.bodies().sort()).toEqual(sent.map(({ body }) => body).sort());
  const { SENT, UNKNOWN = 0 } = await api.counts(broadcast);
  expect(SENT + UNKNOWN).toBe(customers);
  expect(UNKNOWN).toBeLessThanOrEqual(3 * 8);
  expect((await worker.stop()).status).toBe(0);
  expect(worker.stderr).not.toMatch(/Secret|fake-token/);
}

test('workers resume after PostgreSQL is stopped or killed for 3 to 30 seconds, with a rate and without', async () => {
  async function sendThroughOutages(signal) {
    const postgres = await newPostgres();
    const senders = await Promise.all([
      startSending(postgres, 'unpaced', 1000),
      startSending(postgres, 'paced', 400, { TWILIO_RATE: '12' }),
    ]);
    for (const seconds of [3, 12, 30]) {
      await Promise.all(senders.map(expectProgress));
      await postgres.end(signal);
      await sleep(seconds * 1000);
      await postgres.revive();
    }
    await Promise.all(senders.map(expectProgress));
    await Promise.all(senders.map(expectAllSentOnce));
  }
  await Promise.all(['SIGINT', 'SIGKILL'].map(sendThroughOutages));
});
