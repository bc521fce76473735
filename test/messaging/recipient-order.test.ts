import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { action, PHONE, startMessaging, TOMORROW, withMessaging } from '../support/messaging.js';

const textsTo = (twilio, phone) => twilio.taken.filter(({ To }) => To === phone).map(({ Body }) => Body);

test.for([undefined, 20])(
  'texts to one number go in order through two workers and refusals, at the rate %s',
  async (rate) => {
    const { api, twilio } = await startMessaging({ account: { rate } });
    const { databaseUrl } = api;
    await startMessaging({ databaseUrl, twilio: { ...twilio.options, rate } });
    const toRefuse = new Set(['0', '17']);
    twilio.behave = ({ Body }) => (toRefuse.delete(Body) ? { status: 429 } : sleep((Body * 7) % 20));
    const bodies = times(30, String);
    for (const body of bodies) await api.send(body);
    await expect.poll(() => twilio.taken.length).toBe(30);
    expect(twilio.bodies()).toEqual(bodies);
  },
);

test('broadcasts and single messages keep their order for each number, also before they are fanned out', async () => {
  const api = withMessaging(await startApi());
  const [first, last] = ['+14155550121', '+14155550122'];
  await api.create('Customer', { company: 'In the first batch', phone: first });
  await api.addCustomers(1098);
  await api.create('Customer', { company: 'In the second batch', phone: last });
  const audience = { phone: { in: [first, last] } };
  await api.broadcast('To all');
  await api.broadcast('To two', { audience });
  await api.send('To one', { to: first });
  const { twilio } = await startMessaging({ databaseUrl: api.databaseUrl });
  await expect.poll(() => twilio.taken.length).toBe(1103);
  expect(textsTo(twilio, first)).toEqual(['To all', 'To two', 'To one']);
  expect(textsTo(twilio, last)).toEqual(['To all', 'To two']);
});

test('a single message takes an earlier text of a slow broadcast along, and does not wait for the rest', async () => {
  const { api, twilio } = await startMessaging({ account: { rate: 10 } });
  await api.addCustomers(600);
  await api.create('Customer', { company: 'Last', phone: PHONE });
  await api.broadcast('Many');
  await api.reaches(await api.send('One'), 'SENT');
  expect(textsTo(twilio, PHONE)).toEqual(['Many', 'One']);
  expect(twilio.taken.length).toBeLessThan(300);
});

test('a text that is scheduled, unknown, canceled or refused for long does not hold the rest', async () => {
  const { api, twilio } = await startMessaging();
  twilio.behave = ({ Body }) => (Body === 'unknown' ? 'drop' : Body.startsWith('refused') && { status: 429 });
  await api.send('scheduled', { sendAt: TOMORROW });
  await api.send('unknown');
  await api.reaches(await api.send('first'), 'SENT');

  const putOff = async (body, more = '') => {
    const { id } = await api.send(body);
    const update = `UPDATE message SET due_at = now() + interval '10 minutes' ${more}
      WHERE id = $1 AND status = 'QUEUED' AND attempt > 0 RETURNING id`;
    await expect.poll(() => api.sql(update, [id])).toHaveLength(1);
    return id;
  };
  const refused = await putOff('refused');
  const second = await api.send('second');
  await api.reaches(await api.send('elsewhere', { to: '+14155550124' }), 'SENT');
  expect((await api.message(second.id)).status).toBe('QUEUED');
  await api.get(action('cancelMessage', refused));
  await api.reaches(second, 'SENT');

  await putOff('refused for an hour', `, expires_at = expires_at - interval '1 hour'`);
  await api.reaches(await api.send('third'), 'SENT');
  expect(textsTo(twilio, PHONE)).toEqual(['unknown', 'first', 'second', 'third']);
});
