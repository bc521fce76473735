import { expect, test } from 'vitest';
import { movie, product, times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { action, BROADCAST, PHONE, startMessaging, TOMORROW, withMessaging } from '../support/messaging.js';

const PREVIEW = `query ($input: BroadcastInput!) {
  previewBroadcast(input: $input) { recipients segments samples { body } skipped { reason count customers { company } } }
}`;

test("a broadcast sends what its preview shows, and never expands a customer's text", async () => {
  const { api, twilio } = await startMessaging();
  await api.createMany('Customer', [
    { firstName: '{{item.price}} $&', phone: '+12025550100', tags: ['fan'] },
    { company: 'Nameless', phone: '+12025550101', tags: ['fan'] },
    { company: 'No phone', tags: ['fan'] },
    { company: 'Stopped', phone: PHONE, tags: ['fan'] },
    { company: 'Not a fan', phone: '+12025550102' },
  ]);
  await api.get(`mutation { optOut(phone: "${PHONE}") }`);
  const input = {
    audience: { tags: { has: 'fan' } },
    template: 'Hi {{ customer.firstName | friend }}: {{item.displayName}}, {{item.price}}',
    aboutId: (await api.create('Product', product('a'))).id,
  };
  const bodies = ['Hi {{item.price}} $&: Product a, 1.00', 'Hi friend: Product a, 1.00'];
  expect(await api.get(PREVIEW, { input })).toEqual({
    recipients: 2,
    segments: 2,
    samples: bodies.map((body) => ({ body })),
    skipped: [
      { reason: 'NO_PHONE', count: 1, customers: [{ company: 'No phone' }] },
      { reason: 'OPTED_OUT', count: 1, customers: [{ company: 'Stopped' }] },
    ],
  });

  const broadcast = await api.get(BROADCAST, { input, max: 2 });
  expect(broadcast.skipped).toHaveLength(2);
  await expect.poll(() => api.counts(broadcast)).toEqual({ SENT: 2 });
  expect(twilio.bodies().sort()).toEqual(bodies.sort());
});

test('a bad template, or an audience that is too large, sends nothing', async () => {
  const api = withMessaging(await startApi());
  await api.addCustomers(3);
  const aboutId = (await api.create('Movie', movie('a'))).id;
  const faults = (template, more) => api.faults(BROADCAST, { input: { audience: {}, template, ...more } });
  for (const template of [
    '{{item.actualCost}}',
    '{{constructor}}',
    '{{customer.firstName}',
    '{{item.price}}',
  ]) {
    expect(await faults(template, { aboutId })).toEqual(['template INVALID']);
  }
  expect(await faults('{{item.displayName}}')).toEqual(['aboutId REQUIRED']);
  expect(
    await api.faults(`mutation ($tag: String) {
      sendBroadcast(input: { audience: { tags: { has: $tag } }, template: "Hi" }, maxRecipients: 2) { id }
    }`),
  ).toEqual(['maxRecipients TOO_SMALL']);
  expect(await api.count('broadcasts')).toBe(0);
});

test('an idempotency key gives one broadcast', async () => {
  const api = withMessaging(await startApi());
  await api.addCustomers(3);
  const made = await Promise.all(times(15, () => api.broadcast('Hi', { idempotencyKey: 'k' })));
  expect(new Set(made.map(({ id }) => id)).size).toBe(1);
  expect(await api.counts(made[0])).toEqual({ QUEUED: 3 });
  const input = { audience: { phone: { isNull: false } }, template: 'Hi', idempotencyKey: 'k' };
  expect((await api.error(BROADCAST, { input })).code).toBe('CONFLICT');
});

test('a fan-out that fails midway drops and repeats nobody', async () => {
  const { api } = await startMessaging();
  await api.addCustomers(2500);
  await api.sql(`
    CREATE SEQUENCE inserts;
    CREATE FUNCTION crash() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      IF nextval('inserts') = 1500 THEN PERFORM pg_terminate_backend(pg_backend_pid()); END IF;
      RETURN NEW;
    END $$;
    CREATE TRIGGER crash BEFORE INSERT ON message FOR EACH ROW EXECUTE FUNCTION crash()`);
  const broadcast = await api.broadcast('Hi', { sendAt: TOMORROW });
  await expect.poll(() => api.count('messages')).toBe(2500);
  expect(await api.sql('SELECT count(DISTINCT "to")::int FROM message')).toEqual([{ count: 2500 }]);
  expect(await api.counts(broadcast)).toEqual({ SCHEDULED: 2500 });
});

test('canceling stops all that is not yet handed over', async () => {
  const { api, twilio } = await startMessaging({ account: { rate: 20 } });
  await api.addCustomers(2500);
  const broadcast = await api.broadcast('Hi');
  await expect.poll(() => twilio.taken.length).toBeGreaterThan(0);
  await api.get(action('cancelBroadcast', broadcast.id));
  await expect.poll(() => api.count('messages(where: { status: { in: [SENT, CANCELED] } })')).toBe(2500);
  expect(await api.counts(broadcast)).toEqual({
    SENT: twilio.taken.length,
    CANCELED: 2500 - twilio.taken.length,
  });
});
