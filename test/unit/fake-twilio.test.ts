import Twilio from 'twilio';
import { expect, test } from 'vitest';
import { newTwilio, PHONE } from '../support/messaging.js';

function clientOf({ options }, token = options.authToken) {
  const client = Twilio(options.accountSid, token, { timeout: 500 });
  client.api.baseUrl = options.apiUrl;
  return client;
}

const sdkFor = (twilio, token) => () =>
  clientOf(twilio, token).messages.create({ to: PHONE, from: twilio.options.from, body: 'Hé 😎 & +' });

test("Twilio's SDK can send through the fake, and read a status back", async () => {
  const twilio = await newTwilio();
  const { sid, status } = await sdkFor(twilio)();
  expect(status).toBe('queued');
  expect(twilio.taken).toEqual([{ sid, To: PHONE, From: twilio.options.from, Body: 'Hé 😎 & +' }]);
  Object.assign(twilio.taken[0], { status: 'undelivered', error_code: 30005 });
  expect(await clientOf(twilio).messages(sid).fetch()).toMatchObject({
    status: 'undelivered',
    errorCode: 30005,
  });
});

test("Twilio's SDK understands each of the fake's faults", async () => {
  const twilio = await newTwilio();
  await expect(sdkFor(twilio, 'wrong')()).rejects.toMatchObject({ status: 401, code: 20003 });
  for (const [fate, error] of [
    [
      { status: 400, code: 21211 },
      { status: 400, code: 21211 },
    ],
    ['crash', { status: 502 }],
    ['drop', { code: 'ECONNRESET' }],
    ['stall', { code: 'ECONNABORTED' }],
  ]) {
    twilio.behave = () => fate;
    await expect(sdkFor(twilio)()).rejects.toMatchObject(error);
  }
});
