import { expect, test } from 'vitest';
import { image, phone, relation, text } from '../../src/index.js';
import { times } from '../support/client.js';
import { picture, withImages } from '../support/images.js';
import { PHONE, startMessaging, TOMORROW } from '../support/messaging.js';
import { giveModel } from '../support/models.js';

const EARLIER = '+14155550177';
const OTHER = '+14155550124';
const erase = (args) => `mutation { erasePerson(${args}) }`;

/** The tables, the queue's too, with a row in which any of these words stands. */
async function tablesWith(api, ...words) {
  const rows = await api.sql(
    `SELECT tablename FROM pg_tables WHERE schemaname NOT IN ('pg_catalog', 'information_schema')
       AND query_to_xml(format('SELECT t::text FROM %I.%I t', schemaname, tablename), false, false, '')::text ~ $1 ORDER BY 1`,
    [words.join('|')],
  );
  return rows.map(({ tablename }) => tablename);
}
const TRACES = ['Zebulon', 'Quixote', PHONE.slice(2), EARLIER.slice(2)];

const config = {
  kinds: {
    Order: {
      fields: {
        code: text(),
        buyer: relation('Customer'),
        watchers: relation('Customer', { many: true, back: 'watched' }),
        callBack: phone(),
      },
    },
    Pass: { fields: { holder: relation('Customer', { required: true }) } },
  },
};

test.each(['phone', 'customerId'])(
  'erasing by %s leaves only the opt-out in the whole database',
  async (way) => {
    const stuck = { events: ['*'], retrySeconds: [3600], run: () => Promise.reject(new Error('Down')) };
    const { api, twilio } = await startMessaging({ config: { ...config, listeners: { stuck } } });
    const { id } = await api.create('Customer', { firstName: 'Zebulon', phone: EARLIER });
    const other = await api.create('Customer', { firstName: 'Ada', phone: OTHER });
    await twilio.text(api.url, EARLIER, 'Quixote, from my old phone');
    await api.update('Customer', id, { phone: PHONE });
    const order = await api.create('Order', { buyerId: id, watchers: [id, other.id], callBack: PHONE });
    await api.reaches(await api.send('Quixote', { idempotencyKey: `welcome ${PHONE}` }), 'SENT');
    await api.send('Quixote again', { sendAt: TOMORROW, idempotencyKey: 'once' });
    await api.broadcast('Hi {{customer.firstName}}', { sendAt: TOMORROW });
    await expect.poll(() => api.count('messages')).toBe(5);
    await twilio.text(api.url, PHONE, 'STOP');
    await expect
      .poll(() => tablesWith(api, ...TRACES))
      .toEqual(
        expect.arrayContaining([
          'customer',
          'message',
          'marquee_change',
          'marquee_conversation',
          'marquee_event',
        ]),
      );

    expect(await api.get(erase(`${way}: "${way === 'phone' ? '+1 (415) 555-0123' : id}"`))).toBe(5);
    expect(await tablesWith(api, ...TRACES)).toEqual(['opt_out']);
    expect(await api.pluck('messages', 'body')).toEqual(['Hi Ada']);
    expect(
      await api.get(`{ order(id: "${order.id}") { buyerId callBack watchers { nodes { id } } } }`),
    ).toEqual({
      buyerId: null,
      callBack: null,
      watchers: { nodes: [other] },
    });
    await expect(api.send('Hello?')).rejects.toThrow('OPTED_OUT');
    await api.get(`mutation { optIn(phone: "${PHONE}") }`);
    await expect(api.send('Quixote again', { sendAt: TOMORROW, idempotencyKey: 'once' })).rejects.toThrow(
      'CONFLICT',
    );
  },
);

const WORK = '+14155550188';
const SWITCHBOARD = '+14155550189';
const withMoreFields = {
  Customer: { fields: { work: phone(), office: phone(), photo: image(), badge: image() } },
  Order: {
    fields: {
      code: text(),
      callBack: phone({ default: OTHER }),
      watchers: relation('Customer', { many: true }),
    },
  },
  Lead: { fields: { code: text(), number: phone({ required: true }) } },
};
const withFewerFields = { Order: { fields: { code: text() } } };

test.each([
  ['are in use', { kinds: { ...withMoreFields, Lead: { fields: { code: text(), number: phone() } } } }],
  ['have left the config', { kinds: withFewerFields }],
  [
    'have been dropped',
    { kinds: { ...withFewerFields, Customer: withMoreFields.Customer } },
    { dropUnused: true },
  ],
])(
  'a person is erased with their photos and their other numbers, from fields and kinds that %s',
  async (_state, later, options) => {
    const first = withImages(
      (await startMessaging({ config: { kinds: withMoreFields }, worker: false })).api,
    );
    const [old, photo, logo] = await Promise.all(
      [1, 2, 3].map(async (size) =>
        first.upload(
          await picture(size * 10)
            .png()
            .toBuffer(),
        ),
      ),
    );
    const shared = { office: SWITCHBOARD, badgeId: logo.id };
    const { id } = await first.create('Customer', {
      firstName: 'Zebulon',
      phone: PHONE,
      work: EARLIER,
      photoId: old.id,
      ...shared,
    });
    await first.update('Customer', id, { work: WORK, photoId: photo.id });
    const colleague = await first.create('Customer', { firstName: 'Ada', ...shared });
    await first.create('Order', { callBack: PHONE, watchers: [id, colleague.id] });
    await first.create('Lead', { number: WORK });
    for (const to of [EARLIER, WORK]) await first.send('Quixote', { to });
    await first.send('For the office', { to: SWITCHBOARD });
    await giveModel(first.databaseUrl, later.kinds, options);
    const { api } = await startMessaging({ config: later, databaseUrl: first.databaseUrl, worker: false });

    expect(await api.get(erase(`phone: "${PHONE}"`))).toBe(2);
    expect(await tablesWith(api, ...TRACES, WORK.slice(2), old.id, photo.id)).toEqual([]);
    expect(await Promise.all([old, photo, logo].map(async ({ url }) => (await fetch(url)).status))).toEqual([
      404, 404, 200,
    ]);
    expect(await api.pluck('messages', 'body')).toEqual(['For the office']);
    expect(await api.sql('SELECT office FROM customer')).toEqual([{ office: SWITCHBOARD }]);
  },
);

test("an instance with no config erases from another's fields too, and is stopped by one that is required", async () => {
  const { api: first } = await startMessaging({ config: { kinds: withMoreFields }, worker: false });
  const { id } = await first.create('Customer', { firstName: 'Zebulon', phone: PHONE });
  await first.create('Order', { callBack: PHONE, watchers: [id] });
  const lead = await first.create('Lead', { number: PHONE });
  const { api } = await startMessaging({ databaseUrl: first.databaseUrl, worker: false });
  expect((await api.error(erase(`phone: "${PHONE}"`))).message).toContain(
    `${lead.id} has this person in Lead.number`,
  );
  await first.get(`mutation { deleteLead(id: "${lead.id}") }`);
  await api.get(erase(`phone: "${PHONE}"`));
  expect(await tablesWith(api, ...TRACES)).toEqual([]);
});

test('a customer who was deleted before is erased from the history and the messages, and cannot be brought back', async () => {
  const { api } = await startMessaging({ worker: false });
  const { id } = await api.create('Customer', { firstName: 'Zebulon', phone: PHONE });
  await api.send('Quixote');
  await api.get(`mutation { deleteCustomer(id: "${id}") }`);
  expect([await api.get(erase(`phone: "${PHONE}"`)), await api.get(erase(`phone: "${PHONE}"`))]).toEqual([
    1, 0,
  ]);
  expect(await tablesWith(api, ...TRACES)).toEqual([]);
  const { nodes } = await api.get('{ changes { nodes { action before transactionId } } }');
  expect(nodes).toEqual([{ action: 'DELETED', before: {}, transactionId: expect.any(String) }]);
  expect((await api.error(`mutation { undo(transactionId: "${nodes[0].transactionId}") }`)).reason).toBe(
    'NOTHING',
  );
});

test('broadcasts that are being sent as a person is erased keep nothing of them, and reach everyone else', async () => {
  const { api } = await startMessaging();
  await api.addCustomers(20);
  for (const round of [1, 2, 3]) {
    await api.create('Customer', { firstName: 'Zebulon', phone: EARLIER });
    const send = () => api.broadcast('Hi {{customer.firstName}}', { sendAt: TOMORROW });
    await Promise.all([...times(2, send), api.get(erase(`phone: "${EARLIER}"`)), ...times(2, send)]);
    await expect.poll(() => api.count('messages')).toBe(80 * round);
    expect(await tablesWith(api, 'Zebulon', EARLIER.slice(2))).toEqual([]);
  }
});

test('an erasure that cannot be whole names the cause, and erases nothing', async () => {
  const { api } = await startMessaging({ config, worker: false });
  const { id } = await api.create('Customer', { firstName: 'Zebulon', phone: PHONE });
  await api.send('Quixote');
  await api.create('Order', { buyerId: id });
  const pass = await api.create('Pass', { holderId: id });
  expect(await api.error(erase(`customerId: "${id}"`))).toMatchObject({
    code: 'CONFLICT',
    message: expect.stringContaining(pass.id),
  });
  expect([await api.count('messages'), await api.pluck('orders', 'buyerId')]).toEqual([1, [id]]);
  expect(await api.faults('mutation { erasePerson }')).toEqual(['phone REQUIRED']);
  expect(await api.faults(erase('phone: "555"'))).toEqual(['phone INVALID']);
  expect(await api.faults(erase(`phone: "${PHONE}", customerId: "${id}"`))).toEqual(['phone INVALID']);
  expect((await api.error(erase('customerId: "cus_0"'))).code).toBe('NOT_FOUND');
});

test('retention deletes the old messages that are finished, in batches, and keeps the rest', async () => {
  const { api } = await startMessaging({ worker: false });
  await api.sql(`
    INSERT INTO message (direction, status, "to", body, encoding, segments, created_at, due_at)
    SELECT 'OUTBOUND', status, '${PHONE}', status || ' ' || age, 'GSM7', 1, now() - age * interval '1 day', now() + due * interval '1 day'
    FROM (VALUES ('DELIVERED', 31, -31, 2500), ('DELIVERED', 29, -29, 1), ('SCHEDULED', 40, 1, 1), ('DELIVERED', 50, -2, 1)) v(status, age, due, count),
      generate_series(1, count)`);
  await startMessaging({ databaseUrl: api.databaseUrl, messageRetentionDays: 30 });
  await expect
    .poll(() => api.pluck('messages(first: 5)', 'body'))
    .toEqual(['DELIVERED 50', 'SCHEDULED 40', 'DELIVERED 29']);
});
