// Twilio's Messages API on loopback. test/unit/fake-twilio.test.ts checks it with Twilio's own SDK.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { getExpectedTwilioSignature } from 'twilio/lib/webhooks/webhooks.js';

const ACCOUNT = { accountSid: `AC${'0'.repeat(32)}`, authToken: 'fake-token', from: '+15005550006' };
const CREDENTIALS = `Basic ${btoa(`${ACCOUNT.accountSid}:${ACCOUNT.authToken}`)}`;
const MESSAGES = `/2010-04-01/Accounts/${ACCOUNT.accountSid}/Messages`;
const newSid = () => `SM${randomBytes(16).toString('hex')}`;

/**
 * `fake.behave(form)` decides each request's fate, and may take its time. Nothing accepts it,
 * `{ status, code, headers }` refuses it, and `drop`, `stall` and `crash` take the message but give no good answer.
 * A question about a message is answered with the `status` and `error_code` that the test has given it in `fake.taken`.
 */
export async function startFakeTwilio() {
  const fake = { requests: 0, taken: [], questions: [], behave: () => {} };

  async function answer(request, response) {
    const form = Object.fromEntries(new URLSearchParams(await text(request)));
    const reply = (status, body, headers) =>
      response
        .writeHead(status, { 'content-type': 'application/json', ...headers })
        .end(JSON.stringify(body));
    const refuse = (status, code, headers) =>
      reply(status, { code, status, message: 'Refused', more_info: '' }, headers);
    if (request.method === 'GET') {
      if (request.headers.authorization !== CREDENTIALS) return refuse(401, 20003);
      const message = fake.taken.find(({ sid }) => request.url === `${MESSAGES}/${sid}.json`);
      if (!message) return refuse(404, 20404);
      const { sid, status = 'sent', error_code = null } = message;
      fake.questions.push(sid);
      return reply(200, { sid, status, error_code });
    }
    fake.requests += 1;
    if (request.url !== `${MESSAGES}.json`) return refuse(404, 20404);
    if (request.headers.authorization !== CREDENTIALS) return refuse(401, 20003);
    if (!form.To) return refuse(400, 21604);
    if (!form.From && !form.MessagingServiceSid) return refuse(400, 21603);

    const fate = await fake.behave(form);
    if (fate?.status) return refuse(fate.status, fate.code, fate.headers);
    const sid = newSid();
    fake.taken.push({ ...form, sid });
    if (fate === 'drop') request.socket.destroy();
    else if (fate === 'crash') response.writeHead(502).end('<h1>Bad gateway</h1>');
    else if (fate !== 'stall')
      reply(201, { sid, status: 'queued', from: form.From ?? null, num_segments: '1' });
  }

  const server = createServer((request, response) =>
    answer(request, response).catch(() => response.destroy()),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const apiUrl = `http://127.0.0.1:${server.address().port}`;

  function call(address, fields, token = ACCOUNT.authToken) {
    const [url] = address.split('#');
    const headers = { 'x-twilio-signature': getExpectedTwilioSignature(token, url, fields) };
    return fetch(url, { method: 'POST', headers, body: new URLSearchParams(fields) });
  }

  return Object.assign(fake, {
    options: { ...ACCOUNT, apiUrl },
    env: {
      MARQUEE_SMS_PROVIDERS: 'twilio',
      TWILIO_ACCOUNT_SID: ACCOUNT.accountSid,
      TWILIO_AUTH_TOKEN: ACCOUNT.authToken,
      TWILIO_FROM: ACCOUNT.from,
      TWILIO_API_URL: apiUrl,
    },
    call,
    bodies: () => fake.taken.map(({ Body }) => Body),
    /** Sends a status callback. The test picks the order. */
    report: ({ StatusCallback, sid }, MessageStatus, more) =>
      call(StatusCallback, { MessageSid: sid, MessageStatus, ...more }),
    /** Passes on a text from a phone. */
    text: (gateway, From, Body, more) =>
      call(`${gateway}/webhooks/twilio/inbound`, {
        MessageSid: newSid(),
        From,
        To: ACCOUNT.from,
        Body,
        ...more,
      }),
    close: () => server.close().closeAllConnections(),
  });
}
