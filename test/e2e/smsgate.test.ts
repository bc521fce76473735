import { expect, test } from 'vitest';
import { newSmsgate } from '../support/fake-smsgate.js';
import { startApi } from '../support/gateway.js';
import { withMessaging } from '../support/messaging.js';
import { launch } from '../support/processes.js';

test('after a worker is killed in mid-call, each text reaches the phone once, without a person', async () => {
  const phone = await newSmsgate();
  const api = withMessaging(await startApi());
  await api.addCustomers(40);
  const broadcast = await api.broadcast('Secret {{customer.firstName}}');
  // Of the calls under way, the phone has taken half.
  phone.behave = () => phone.posts.length > 10 && (phone.posts.length % 2 ? 'stall' : new Promise(() => {}));
  const env = { ...phone.env, DATABASE_URL: api.databaseUrl, MARQUEE_SMS_CONCURRENCY: '8' };
  const killed = launch(['worker'], { env });
  await expect.poll(() => phone.posts.length).toBe(18);
  await killed.stop('SIGKILL');
  expect(phone.taken).toHaveLength(14);

  phone.behave = () => {};
  const worker = launch(['worker'], { env });
  await expect.poll(() => api.counts(broadcast), { timeout: 90_000, interval: 500 }).toEqual({ SENT: 40 });
  expect(phone.taken).toHaveLength(40);
  expect(new Set(phone.bodies()).size).toBe(40);
  expect(killed.stderr + worker.stderr).not.toMatch(/Secret|fake-password/);
});
