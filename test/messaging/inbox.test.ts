import { expect, test } from 'vitest';
import { times } from '../support/client.js';
import { rowsPerStatement } from '../support/gateway.js';
import { PHONE, startMessaging } from '../support/messaging.js';
import { fictionalPhones } from '../support/phones.js';
import { walk } from '../support/walk.js';

const OTHER = '+14155550124';
const SUMMARY = 'phone unread customer { firstName } lastMessage { body }';
const inbox = async (api, args = 'first: 50') =>
  (await api.get(`{ conversations(${args}) { nodes { ${SUMMARY} } } }`)).nodes;
const bodiesWith = async (api, phone) =>
  (await api.get(`{ conversation(phone: "${phone}") { messages { nodes { body } } } }`))?.messages.nodes.map(
    ({ body }) => body,
  );

test('the inbox lists who wrote, the latest first, with what is unread', async () => {
  const { api, twilio } = await startMessaging({ worker: false });
  await api.create('Customer', { firstName: 'Ada', phone: PHONE });
  await api.send('Nobody answers this', { to: '+14155550125' });
  for (const [from, body] of [
    [PHONE, 'One'],
    [PHONE, 'Two'],
    [OTHER, 'Who is this?'],
  ])
    await twilio.text(api.url, from, body);
  const stranger = { phone: OTHER, unread: 1, customer: null, lastMessage: { body: 'Who is this?' } };
  const ada = { phone: PHONE, unread: 2, customer: { firstName: 'Ada' }, lastMessage: { body: 'Two' } };
  expect(await inbox(api)).toEqual([stranger, ada]);

  await api.send('Hello');
  expect((await inbox(api)).map(({ lastMessage }) => lastMessage.body)).toEqual(['Hello', 'Who is this?']);
  expect(await api.get('mutation { markRead(phone: "+1 (415) 555-0123") { unread } }')).toEqual({
    unread: 0,
  });
  expect(await inbox(api, 'unread: true')).toEqual([stranger]);
  expect(await bodiesWith(api, PHONE)).toEqual(['One', 'Two', 'Hello']);
  expect(await api.get('mutation { markRead(phone: "+14155550125") { unread } }')).toBeNull();
  expect((await api.as(null).error('{ conversations { totalCount } }')).scope).toBe('messages:read');
});

test('a walk gives each conversation once, in a fixed number of statements', async () => {
  const { api } = await startMessaging({ worker: false, cache: false });
  await api.sql(
    "INSERT INTO message (direction, status, \"from\", \"to\", body, encoding, segments) SELECT 'INBOUND', 'RECEIVED', phone, 'us', 'Hi', 'GSM7', 1 FROM unnest($1::text[]) phone",
    [fictionalPhones(40)],
  );
  expect((await walk(api, 'conversations', 'first: 7', 'phone')).map(({ phone }) => phone).sort()).toEqual(
    fictionalPhones(40),
  );
  expect(await rowsPerStatement(() => inbox(api))).toHaveLength(4);
});

test('a text that comes in while its conversation is marked read is read or unread, and never lost', async () => {
  const { api, twilio } = await startMessaging({ worker: false });
  await Promise.all(
    times(30, (n) =>
      n % 3
        ? twilio.text(api.url, PHONE, `${n}`)
        : api.get(`mutation { markRead(phone: "${PHONE}") { phone } }`),
    ),
  );
  const [{ unread }] = await inbox(api);
  await twilio.text(api.url, PHONE, 'Last');
  expect([(await inbox(api))[0].unread, (await bodiesWith(api, PHONE)).length]).toEqual([unread + 1, 21]);
});

test("a number's new customer does not get the conversation of its last one", async () => {
  const { api, twilio } = await startMessaging({ worker: false });
  await twilio.text(api.url, PHONE, 'As a stranger');
  const old = await api.create('Customer', { firstName: 'Old', phone: PHONE }, 'messages { totalCount }');
  expect(old.messages.totalCount).toBe(1);
  await api.get(`mutation { deleteCustomer(id: "${old.id}") }`);
  expect(await bodiesWith(api, PHONE)).toEqual(['As a stranger']);

  const next = await api.create('Customer', { firstName: 'New', phone: PHONE }, 'messages { totalCount }');
  expect([next.messages.totalCount, await inbox(api)]).toEqual([0, []]);
  await twilio.text(api.url, PHONE, 'Mine');
  expect([await bodiesWith(api, PHONE), (await inbox(api))[0].unread]).toEqual([['Mine'], 1]);

  await api.update('Customer', next.id, { phone: OTHER });
  await api.create('Customer', { firstName: 'Third', phone: PHONE });
  expect([await bodiesWith(api, PHONE), await api.count('messages')]).toEqual([undefined, 2]);
});

test("a broadcast's text for someone who was deleted before it was made does not go to the number's next customer", async () => {
  const { api } = await startMessaging({ worker: false });
  const { id } = await api.create('Customer', { firstName: 'Old', phone: PHONE });
  await api.broadcast('Hi {{customer.firstName}}');
  await api.get(`mutation { deleteCustomer(id: "${id}") }`);
  await startMessaging({ databaseUrl: api.databaseUrl });
  await expect.poll(() => api.pluck('messages', 'status')).toEqual(['CANCELED']);
  const next = await api.create('Customer', { firstName: 'New', phone: PHONE }, 'messages { totalCount }');
  expect(next.messages.totalCount).toBe(0);
});
