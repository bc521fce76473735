import { expect, onTestFinished } from 'vitest';
import { startFakeTwilio } from './fake-twilio.js';
import { startApi } from './gateway.js';
import { fictionalPhones } from './phones.js';

export const PHONE = '+14155550123';
export const TOMORROW = new Date(Date.now() + 86_400_000).toISOString();
const FIELDS =
  'id version to from body status encoding segments provider failure { code message } events { status detail }';
export const SEND = `mutation ($input: SendMessageInput!) { sendMessage(input: $input) { ${FIELDS} } }`;
export const BROADCAST = `mutation ($input: BroadcastInput!, $max: Int! = 100000) {
  sendBroadcast(input: $input, maxRecipients: $max) { id recipients segments skipped { reason count } }
}`;

export const action = (name, id) =>
  `mutation { ${name}(id: "${id}") ${name.startsWith('delete') ? '' : '{ id }'} }`;

/** Adds to a client what messaging tests do. */
export function withMessaging(api) {
  const message = (id) => api.get(`{ message(id: "${id}") { ${FIELDS} } }`);
  return {
    ...api,
    message,
    send: (body, more) => api.get(SEND, { input: { to: PHONE, body, ...more } }),
    broadcast: (template, more) => api.get(BROADCAST, { input: { audience: {}, template, ...more } }),
    async reaches({ id }, status) {
      await expect.poll(async () => (await message(id)).status).toBe(status);
      return message(id);
    },
    async counts({ id }) {
      const { counts } = await api.get(`{ broadcast(id: "${id}") { counts { status count } } }`);
      return Object.fromEntries(counts.map(({ status, count }) => [status, count]));
    },
    addCustomers: (count) =>
      api.sql(
        `INSERT INTO customer (first_name, phone) SELECT 'N' || n, phone FROM unnest($1::text[]) WITH ORDINALITY p(phone, n)`,
        [fictionalPhones(count)],
      ),
  };
}

export async function newTwilio() {
  const twilio = await startFakeTwilio();
  onTestFinished(twilio.close);
  return twilio;
}

/** A gateway whose worker sends through a fake Twilio. */
export async function startMessaging({ account, ...options } = {}) {
  const twilio = await newTwilio();
  const settings = { smsProviders: ['twilio'], twilio: { ...twilio.options, ...account } };
  return {
    twilio,
    api: withMessaging(await startApi({ worker: true, logLevel: 'silent', ...settings, ...options })),
  };
}
