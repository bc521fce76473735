import { readdirSync } from 'node:fs';
import pg from 'pg';
import { getExpectedTwilioSignature } from 'twilio/lib/webhooks/webhooks.js';
import { expect, onTestFinished, test } from 'vitest';
import { applyMigrations } from '../../src/database/migrations.js';
import { text } from '../../src/index.js';
import { formsOf } from '../../src/messaging/consent/numbers.js';
import { times } from '../support/client.js';
import { withFiles } from '../support/files.js';
import { newDatabase, startApi } from '../support/gateway.js';
import { action, PHONE, SEND, startMessaging, withMessaging } from '../support/messaging.js';
import { startWithTokens } from '../support/owners.js';
import { fictionalPhones } from '../support/phones.js';

const REPLY = `mutation ($from: String!, $body: String!) {
  simulateReply(from: $from, body: $body) { id from status mayBeOptOut customer { id } }
}`;
const consents = (api, phone = PHONE) =>
  api.get(`{ consents(phone: "${phone}") { optedOut at source message { body } } }`);
const words = async (api, phone) =>
  (await consents(api, phone)).map(({ optedOut, source }) => `${optedOut ? 'out' : 'in'} ${source}`);
const choose = (api, choice, phone = PHONE) => api.get(`mutation { opt${choice}(phone: "${phone}") }`);
const isRefused = async (api, to = PHONE) =>
  (await api.ask(SEND, { input: { to, body: 'Hi' } })).errors?.[0].extensions.fieldErrors[0].code ===
  'OPTED_OUT';

/** A gateway with a provider that takes what comes in as JSON, and sends nothing. */
async function startWithRelay(options) {
  const relay = {
    send: async () => ({ type: 'accepted' }),
    webhooks: {
      isAuthentic: () => true,
      readReport: () => {},
      readInbound: ({ body }) => ({ from: PHONE, to: '+15005550006', ...JSON.parse(body) }),
      reply: { type: 'text/plain', body: '' },
    },
  };
  const api = await startApi({ config: { providers: { relay } }, ...options });
  async function hear(inbound) {
    const response = await api.fetch('/webhooks/relay/inbound', {
      method: 'POST',
      body: JSON.stringify(inbound),
    });
    expect(response.status).toBe(200);
  }
  return { api, hear };
}

test('every opt-out and opt-in is kept with its source, and outlives its message', async () => {
  const api = await startApi();
  expect(await consents(api)).toEqual([]);
  const stop = await api.get(REPLY, { from: '+1 415 555 0123', body: 'Stop please' });
  expect(stop).toMatchObject({ from: PHONE, status: 'RECEIVED', mayBeOptOut: false });
  expect(await consents(api)).toEqual([
    {
      optedOut: true,
      at: expect.stringMatching(/^20.*Z$/),
      source: 'REPLY',
      message: { body: 'Stop please' },
    },
  ]);
  await choose(api, 'Out');
  await choose(api, 'In');
  await api.sql('INSERT INTO opt_out VALUES ($1)', [PHONE]);
  await api.sql("UPDATE opt_out SET phone = '+12025550100'");
  await api.sql('TRUNCATE opt_out');
  await api.get(action('deleteMessage', stop.id));
  await expect
    .poll(() => words(api))
    .toEqual(['out REPLY', 'out API', 'in API', 'out DATABASE', 'in DATABASE']);
  expect(await words(api, '+12025550100')).toEqual(['out DATABASE', 'in DATABASE']);
  expect((await consents(api))[0].message).toBeNull();

  await api.get(REPLY, { from: PHONE, body: 'Wrong number' });
  await api.get(REPLY, { from: PHONE, body: 'I will stop by' });
  expect(await api.pluck('messages(where: { mayBeOptOut: { eq: true } })', 'body')).toEqual(['Wrong number']);
  expect(await isRefused(api)).toBe(false);
  expect(await api.faults('{ consents(phone: "x") { at } }')).toEqual(['phone INVALID']);
  expect(await api.faults(REPLY, { from: 'x', body: 'Hi' })).toEqual(['from INVALID']);
  expect(await api.faults(REPLY, { from: PHONE, body: ' ' })).toEqual(['body REQUIRED']);
});

test('a STOP from one form of a number holds for the others, at the hand-over and in a broadcast too', async () => {
  const { api, twilio } = await startMessaging();
  const pairs = [
    ['+14155550120', 'rcs:+14155550120'],
    ['+525555550123', 'whatsapp:+5215555550123'],
    ['+541155550123', '+5491155550123'],
    ['+5511987650123', '+551187650123'],
  ];
  for (const [phone, from] of pairs) {
    const { id } = await api.create('Customer', { company: 'a', phone });
    await twilio.text(api.url, from, 'STOP');
    expect(await api.get(`{ customer(id: "${id}") { optedOut messages { nodes { from } } } }`)).toEqual({
      optedOut: true,
      messages: { nodes: [{ from: phone }] },
    });
    expect(await words(api, from)).toEqual(['out REPLY']);
    const keys = 'SELECT DISTINCT marquee_phone_key(form) FROM unnest($1::text[]) form';
    expect(await api.sql(keys, [formsOf(from)])).toHaveLength(1);
    expect(formsOf(from).sort()).toEqual(formsOf(phone).sort());
    expect(formsOf(phone)).toContain(from);
  }
  await api.create('Customer', { company: 'b', phone: '+5491155550123' });
  expect((await api.broadcast('Hi')).skipped).toEqual([{ reason: 'OPTED_OUT', count: 5 }]);
  expect(await isRefused(api, '+5491155550123')).toBe(true);

  await choose(api, 'In', '+5491155550123');
  const waiting = await api.send('Hi', { to: '+541155550123', sendAt: '2100-01-01T00:00:00Z' });
  await choose(api, 'Out', '+5491155550123');
  await api.get(`mutation { updateMessage(id: "${waiting.id}", input: { sendAt: null }) { id } }`);
  expect((await api.reaches(waiting, 'FAILED')).failure.code).toBe('OPTED_OUT');
  expect(twilio.requests).toBe(0);

  await choose(api, 'Out', '+5511932650123');
  expect(await isRefused(api, '+551132650123'), 'a landline').toBe(false);
});

test.for([
  [undefined, '4795550123', [PHONE]],
  ['international', '+4795550123', ['+14155550123', '+4795550123']],
  ['national', '+14795550123', ['+14155550123', '+14795550123']],
])('with the number format %s, Kannel’s 4795550123 is %s', async ([numberFormat, from, optedOut]) => {
  const kannel = { url: 'http://127.0.0.1:1', username: 'a', password: 'b', from: PHONE, webhookToken: 't' };
  const api = await startApi({ phoneRegion: 'US', kannel: { ...kannel, numberFormat } });
  for (const sender of ['4795550123', '14155550123'])
    await api.fetch(`/webhooks/kannel/inbound?token=t&from=${sender}&to=1234&text=STOP`);
  expect((await api.get('{ messages { nodes { from mayBeOptOut } } }')).nodes).toEqual(
    expect.arrayContaining([
      { from, mayBeOptOut: !numberFormat },
      { from: PHONE, mayBeOptOut: false },
    ]),
  );
  const rows = await api.sql('SELECT phone FROM opt_out ORDER BY phone');
  expect(rows.map(({ phone }) => phone)).toEqual(optedOut);
});

test('a late refusal and a replayed STOP do not undo a START, but a new refusal does', async () => {
  const { api, twilio } = await startMessaging();
  const old = await api.reaches(await api.send('Old'), 'SENT');
  await twilio.text(api.url, PHONE, 'STOP', { MessageSid: 'SM1' });
  await twilio.text(api.url, PHONE, 'START');
  await twilio.report(twilio.taken[0], 'failed', { ErrorCode: '21610' });
  await twilio.text(api.url, PHONE, 'STOP', { MessageSid: 'SM1' });
  await api.reaches(old, 'FAILED');
  expect(await words(api)).toEqual(['out REPLY', 'in REPLY']);

  await api.reaches(await api.send('New'), 'SENT');
  await twilio.report(twilio.taken[1], 'failed', { ErrorCode: '21610' });
  expect((await consents(api))[2]).toMatchObject({
    optedOut: true,
    source: 'PROVIDER',
    message: { body: 'New' },
  });
  expect(await isRefused(api)).toBe(true);
});

test('the later reply counts when replies come out of order, or all at once', async () => {
  const { api, hear } = await startWithRelay();
  await hear({ body: 'START', receivedAt: '2020-01-02T00:00:00Z' });
  await hear({ body: 'STOP', receivedAt: '2020-01-01T00:00:00Z' });
  expect(await words(api)).toEqual(['out REPLY', 'in REPLY']);
  expect(await isRefused(api)).toBe(false);
  await hear({ body: 'START', receivedAt: '2100-01-01T00:00:00Z' });
  await hear({ body: 'STOP', receivedAt: 'never' });
  expect(await isRefused(api)).toBe(true);

  for (const from of fictionalPhones(8)) {
    await Promise.all(times(8, (n) => hear({ from, body: n % 2 ? 'START' : 'STOP' })));
    const all = await consents(api, from);
    expect(all).toHaveLength(8);
    expect(await isRefused(api, from)).toBe(all.at(-1).optedOut);
  }
});

test('HELP is answered once a day, and only where an answer is due', async () => {
  const { api, hear } = await startWithRelay({ smsHelpText: 'HELP', smsCountries: ['us'] });
  const answered = () => api.pluck('messages(where: { direction: { eq: OUTBOUND } })', 'to');
  await choose(api, 'Out', '+12025550100');
  for (const from of ['+12025550100', '+4795550123', '12345', 'ACME']) await hear({ from, body: 'HELP' });
  await hear({ body: 'HELP', isAnswered: true });
  expect(await answered()).toEqual([]);
  await Promise.all(times(8, () => hear({ body: 'help' })));
  expect(await answered()).toEqual([PHONE]);
  await api.sql("UPDATE message SET created_at = created_at - interval '25 hours'");
  await hear({ body: 'Help!' });
  expect(await answered()).toEqual([PHONE, PHONE]);
});

test('through Twilio, pictures are kept by address, GET works, and HELP is not answered twice', async () => {
  const { api, twilio } = await startMessaging({ smsHelpText: 'Call us.' });
  const url = 'https://media.example.com/1';
  const pictures = {
    MediaUrl0: url,
    MediaContentType0: 'image/png',
    MediaUrl1: 'javascript:0',
    MediaUrl2: url,
  };
  await twilio.text(api.url, PHONE, '', { NumMedia: '3', ...pictures });
  expect(await api.get('{ messages { nodes { media { url contentType } } } }')).toEqual({
    nodes: [
      {
        media: [
          { url, contentType: 'image/png' },
          { url, contentType: null },
        ],
      },
    ],
  });

  await twilio.text(api.url, PHONE, 'HELP');
  await twilio.text(api.url, '+12025550100', 'HELP', { To: '12345' });
  expect(await api.pluck('messages(where: { direction: { eq: OUTBOUND } })', 'to')).toEqual(['+12025550100']);
  await expect.poll(twilio.bodies).toEqual(['Call us.']);

  const address = `${api.url}/webhooks/twilio/inbound?${new URLSearchParams({ From: PHONE, Body: 'STOP' })}`;
  const signature = getExpectedTwilioSignature(twilio.options.authToken, address, {});
  await fetch(address, { headers: { 'x-twilio-signature': signature } });
  expect(await words(api)).toEqual(['out REPLY']);
  expect((await api.error(REPLY, { from: PHONE, body: 'START' })).message).toContain('sandbox');
});

test('a list of countries keeps out the others, and premium-rate and satellite numbers', async () => {
  const api = withMessaging(await startApi({ smsCountries: ['US', 'CA'] }));
  const refused = ['+4795550123', '+18765550123', '+19005550123', '+881612345678'];
  for (const phone of [...refused, PHONE, '+14165550123'])
    await api.create('Customer', { company: 'a', phone });
  for (const to of refused)
    expect(await api.faults(SEND, { input: { to, body: 'Hi' } })).toEqual(['to INVALID']);
  const { id } = await api.send('Hi');
  const redirect = `mutation { updateMessage(id: "${id}", input: { to: "${refused[0]}" }) { id } }`;
  expect((await api.error(redirect)).fieldErrors[0].message).toContain('US, CA');
  expect(await api.broadcast('Hi')).toMatchObject({
    recipients: 2,
    skipped: [{ reason: 'NOT_ALLOWED', count: 4 }],
  });
  await expect(startApi({ databaseUrl: api.databaseUrl, smsCountries: ['UK'] })).rejects.toThrow(
    'country codes',
  );
});

test('a row rule on messages also bounds consents and simulated replies', async () => {
  const Message = { rows: { read: ({ subject }) => ({ customer: { owner: { eq: subject } } }) } };
  const { api, signIn } = await startWithTokens({
    kinds: { Customer: { fields: { owner: text() } }, Message },
  });
  await api.create('Customer', { company: 'a', phone: PHONE, owner: 'ada' });
  const scope = 'messages:read messages:send customers:read';
  const [ada, bo] = [await signIn('ada', { scope }), await signIn('bo', { scope })];
  await ada.get(REPLY, { from: PHONE, body: 'STOP' });
  expect((await bo.error(REPLY, { from: PHONE, body: 'START' })).code).toBe('FORBIDDEN');
  expect([await words(ada), await words(bo)]).toEqual([['out REPLY'], []]);
});

test('an opt-out from before the record was kept is in it, and holds without its channel', async () => {
  const databaseUrl = await newDatabase(null);
  const client = new pg.Client(databaseUrl);
  await client.connect();
  onTestFinished(() => client.end());
  await applyMigrations(
    client,
    readdirSync('test/released/efa105d/migrations').filter((name) => /^\d/.test(name)),
  );
  await client.query("INSERT INTO opt_out VALUES ($1, '2026-01-02T03:04:05Z')", [`rcs:${PHONE}`]);
  const api = await startApi({ databaseUrl });
  expect(await consents(api)).toEqual([
    { optedOut: true, at: '2026-01-02T03:04:05.000Z', source: 'UNKNOWN', message: null },
  ]);
  expect(await isRefused(api)).toBe(true);
});

test('an opt-out in an imported file has that source', async () => {
  const api = withFiles(await startApi());
  await api.load('customers', `company,phone,optedOut\na,${PHONE},true`);
  expect(await words(api)).toEqual(['out IMPORT']);
  expect(await isRefused(api)).toBe(true);
});
