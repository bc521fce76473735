import Twilio from 'twilio';
import { expect, test } from 'vitest';
import { newTwilio, PHONE } from '../support/messaging.js';

function sdkFor({ options }, token = options.authToken) {
  const client = Twilio(options.accountSid, token, { timeout: 500 });
  client.api.baseUrl = options.apiUrl;
  return () => client.messages.create({ to: PHONE, from: options.from, body: 'Hé 😎 & +' });
}

test("Twilio's SDK can send through the fake", async () => {
  const twilio = await newTwilio();
  const { sid, status } = await sdkFor(twilio)();
  expect(status).toBe('queued');
  expect(twilio.taken).toEqual([{ sid, To: PHONE, From: twilio.options.from, Body: 'Hé 😎 & +' }]);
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
