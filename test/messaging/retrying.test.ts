import { expect, test } from 'vitest';
import { times } from '../support/client.js';
import { action, PHONE, startMessaging } from '../support/messaging.js';
import { startWithTokens } from '../support/owners.js';
import { fictionalPhones } from '../support/phones.js';

const RETRY =
  'mutation ($where: MessageWhere! = {}, $max: Int! = 100) { retryMessages(where: $where, maxMessages: $max) }';
const QUEUED = 'messages(where: { status: { eq: QUEUED } })';

test('many are retried once each, but for those that have nobody to go to', async () => {
  const { api, twilio } = await startMessaging();
  await api.addCustomers(5);
  const phones = fictionalPhones(5);
  const idOf = async (phone) => (await api.pluck(`customers(where: { phone: { eq: "${phone}" } })`, 'id'))[0];
  twilio.behave = () => ({ status: 400, code: 21614 });
  const [kept, canceled] = [await api.broadcast('Kept'), await api.broadcast('Canceled')];
  await expect.poll(() => api.count('messages(where: { status: { eq: FAILED } })')).toBe(10);
  twilio.behave = () => {};
  await api.reaches(await api.send('Sent', { to: phones[4] }), 'SENT');
  await api.get(action('cancelBroadcast', canceled.id));
  await api.get(action('deleteCustomer', await idOf(phones[0])));
  await api.get(`mutation { a: optOut(phone: "${phones[1]}") b: optOut(phone: "${phones[2]}") }`);
  await api.update('Customer', await idOf(phones[2]), { phone: PHONE });

  const [ofCanceled] = await api.pluck('messages(where: { body: { eq: "Canceled" } })', 'id');
  expect((await api.error(action('retryMessage', ofCanceled))).message).toContain('broadcast was canceled');
  expect((await api.error(RETRY, { max: 1 })).fieldErrors).toMatchObject([
    { field: 'maxMessages', code: 'TOO_SMALL', message: expect.stringContaining('3 would be retried') },
  ]);
  expect(await api.faults(RETRY, { max: -1, where: { body: null } })).toEqual([
    'maxMessages TOO_SMALL',
    'where INVALID',
  ]);
  expect(await api.get(RETRY, { where: { body: { eq: 'Sent' } }, max: 0 })).toBe(0);

  expect((await Promise.all(times(4, () => api.get(RETRY, { max: 3 })))).sort()).toEqual([0, 0, 0, 3]);
  await expect.poll(() => api.counts(kept)).toEqual({ SENT: 3, FAILED: 2 });
  expect(await api.counts(canceled)).toEqual({ FAILED: 5 });
  expect(
    twilio.taken
      .slice(1)
      .map(({ To }) => To)
      .sort(),
  ).toEqual([phones[3], phones[4], PHONE]);
});

test('retrying many keeps within the scopes, the row rules and the quota', async () => {
  const writable = { frozen: { status: { eq: 'FAILED' } }, some: { not: { body: { eq: 'read only' } } } };
  const rows = {
    read: () => ({ not: { body: { eq: 'hidden' } } }),
    write: ({ subject }) => writable[subject] ?? true,
  };
  const { api, signIn } = await startWithTokens({ kinds: { Message: { rows } } }, { smsDailySegments: 2100 });
  await api.sql(`
    INSERT INTO message (direction, "to", body, status, encoding, segments)
    SELECT 'OUTBOUND', '${PHONE}', body, status, 'GSM7', segments FROM (VALUES
      ('hidden', 'FAILED', 1, 1), ('read only', 'FAILED', 100, 1), ('many', 'FAILED', 1, 2049), ('many', 'UNKNOWN', 1, 1)
    ) given (body, status, segments, count), generate_series(1, count)`);
  const all = { max: 5000 };

  for (const scope of ['messages:send', 'messages:read'])
    expect((await (await api.withScopes(scope)).error(RETRY, all)).code).toBe('FORBIDDEN');
  expect((await (await signIn('frozen')).error(RETRY, all)).code).toBe('FORBIDDEN');
  expect((await (await signIn('any')).error(RETRY, all)).code).toBe('RATE_LIMITED');
  expect(await api.count(QUEUED)).toBe(0);
  expect(await (await signIn('some')).get(RETRY, all)).toBe(2050);
  expect(await api.count(QUEUED)).toBe(2050);
  expect(await api.sql('SELECT count(*)::int FROM marquee_queue.jobs')).toEqual([{ count: 2050 }]);
});
