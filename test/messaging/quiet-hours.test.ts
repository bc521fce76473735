import { expect, test } from 'vitest';
import { quietPeriodFor } from '../../src/messaging/quiet-hours.js';
import { checkSettings } from '../../src/settings.js';
import { startMessaging } from '../support/messaging.js';

const [TOKYO, REYKJAVIK, SATELLITE] = ['+81312345678', '+3544101234', '+870773111632'];
const [SAN_FRANCISCO, NEW_YORK, AUSTRALIAN_MOBILE] = ['+14155550123', '+12125550123', '+61491570156'];
const HOUR_MS = 3_600_000;

test('quiet hours end at the first minute that is day in every zone that the number may be in', () => {
  const cases = [
    [SAN_FRANCISCO, '21:00-08:00', '2027-01-15T04:59:59Z', undefined],
    [SAN_FRANCISCO, '21:00-08:00', '2027-01-15T05:00:00Z', '2027-01-15T16:00'],
    [SAN_FRANCISCO, '21:00-08:00', '2027-01-15T15:59:59Z', '2027-01-15T16:00'],
    [SAN_FRANCISCO, '21:00-08:00', '2027-01-15T16:00:00Z', undefined],
    [TOKYO, '12:00-13:30', '2027-01-15T03:10:00Z', '2027-01-15T04:30'],
    [TOKYO, '22:00-00:00', '2027-01-15T14:00:00Z', '2027-01-15T15:00'],
    // The nights in which the clocks go forward, and back.
    [NEW_YORK, '21:00-08:00', '2027-03-14T03:00:00Z', '2027-03-14T12:00'],
    [NEW_YORK, '21:00-08:00', '2027-11-07T03:00:00Z', '2027-11-07T13:00'],
    // It is 21:00 in Sydney, and the last of Australia to see 08:00 is the Cocos Islands.
    [AUSTRALIAN_MOBILE, '21:00-08:00', '2027-01-15T10:00:00Z', '2027-01-16T01:30'],
    // A Russian mobile, at noon in Moscow and 21:00 in Kamchatka.
    ['+79123456789', '21:00-08:00', '2027-01-15T09:00:00Z', '2027-01-16T06:00'],
  ];
  for (const [phone, hours, now, morning] of cases) {
    const period = quietPeriodFor(phone, hours, new Date(now));
    expect(period?.endsAt.toISOString().slice(0, 16), `${phone} ${now}`).toBe(morning);
  }
});

test('with no known zone, or zones that share no day, it is never time to send', () => {
  for (let hour = 0; hour < 24; hour += 1) {
    const now = new Date(Date.UTC(2027, 0, 15, hour));
    expect(quietPeriodFor(SATELLITE, '03:00-03:01', now)).toEqual({
      detail: expect.stringContaining('unknown'),
    });
    expect(quietPeriodFor(AUSTRALIAN_MOBILE, '12:00-10:00', now)).toEqual({
      detail: expect.stringContaining('never day'),
    });
  }
});

test('quiet hours that cannot be read are refused', () => {
  for (const quietHours of ['9pm-8am', '21:00', '24:00-08:00', '08:00-08:00', '21:60-08:00'])
    expect(() => checkSettings({ quietHours })).toThrow('such as 21:00-08:00');
});

test('in quiet hours a broadcast waits, says why and keeps its expiry, while single messages go', async () => {
  const morning = new Date((Math.floor(Date.now() / HOUR_MS) + 3) * HOUR_MS);
  const clock = (time) => new Date(time).toISOString().slice(11, 16);
  // Iceland keeps UTC all year.
  const quietHours = `${clock(morning - 4 * HOUR_MS)}-${clock(morning)}`;
  const { api, twilio } = await startMessaging({ quietHours, smsExpirySeconds: 600 });
  await api.createMany(
    'Customer',
    [TOKYO, REYKJAVIK, SATELLITE].map((phone) => ({ company: phone, phone })),
  );
  await api.broadcast('Now');
  await api.broadcast('Scheduled', { sendAt: new Date(Date.now() + 1000).toISOString() });
  await api.reaches(await api.send('Single', { to: REYKJAVIK }), 'SENT');

  const reasonsFor = async (phone) => {
    const { nodes } = await api.get(
      `{ messages(where: { to: { eq: "${phone}" }, status: { eq: SCHEDULED } }) { nodes { events { detail } } } }`,
    );
    return nodes.map(({ events }) => events.at(-1).detail);
  };
  const twice = (text) => [expect.stringContaining(text), expect.stringContaining(text)];
  await expect.poll(() => reasonsFor(REYKJAVIK)).toEqual(twice(`until ${morning.toISOString()}`));
  await expect.poll(() => reasonsFor(SATELLITE)).toEqual(twice('time zone is unknown'));
  await expect.poll(() => twilio.taken.length).toBe(3);
  expect(twilio.taken.map(({ To }) => To).sort()).toEqual([REYKJAVIK, TOKYO, TOKYO]);
  const held = await api.sql(
    `SELECT date_part('epoch', expires_at - due_at) > 570 AS "keepsExpiry", run_at AS "runAt"
     FROM message JOIN (SELECT payload, run_at FROM marquee_broadcast_queue._private_jobs) job ON payload->>'id' = id
     WHERE "to" = $1 AND run_at > now() + interval '1 hour'`,
    [REYKJAVIK],
  );
  expect(held).toEqual([1, 2].map(() => ({ keepsExpiry: true, runAt: morning })));

  // The morning comes: these messages fall due, for a worker to which it is day.
  await api.gateway.close();
  await api.sql(`UPDATE message SET due_at = now() WHERE "to" = '${REYKJAVIK}' AND status = 'SCHEDULED';
    UPDATE marquee_broadcast_queue._private_jobs SET run_at = now()`);
  const night = `${clock(morning)}-${clock(morning.getTime() + HOUR_MS)}`;
  const byDay = await startMessaging({ databaseUrl: api.databaseUrl, quietHours: night });
  await expect.poll(() => byDay.twilio.bodies()).toEqual(['Now', 'Scheduled']);
});
