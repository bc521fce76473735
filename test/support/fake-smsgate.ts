// SMSGate's API on loopback. test/unit/fake-smsgate.test.ts checks it with SMSGate's own client.
import { createHmac, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

const ACCOUNT = { username: 'sms', password: 'fake-password', deviceId: 'phone-1', signingKey: 'fake-key' };
const CREDENTIALS = `Basic ${btoa(`${ACCOUNT.username}:${ACCOUNT.password}`)}`;

/**
 * `fake.behave(message)` decides each send's fate, and may take its time. Nothing accepts it, `{ status }` refuses it,
 * `drop` and `stall` take the message but give no answer, and `lose` does neither.
 */
export async function newSmsgate() {
  const fake = { posts: [], taken: [], questions: [], webhooks: [], behave: () => {} };
  const find = (id) => fake.taken.find((message) => message.id === id);
  const stateOf = ({ id, deviceId, state, error, phoneNumbers }) => ({
    ...{ id, deviceId, state },
    recipients: phoneNumbers.map((phoneNumber) => ({ phoneNumber, state, error })),
  });

  async function enqueue(given) {
    fake.posts.push(given);
    const message = { id: randomUUID(), deviceId: ACCOUNT.deviceId, ...given, state: 'Pending' };
    const hasText = message.textMessage?.text ?? message.message;
    if (!hasText || !message.phoneNumbers?.length || message.id.length > 36 || message.ttl < 5)
      return [400, { message: 'Invalid request' }];
    if (message.deviceId !== ACCOUNT.deviceId) return [400, { message: 'No device with such ID' }];
    const fate = await fake.behave(message);
    if (fate?.status) return [fate.status, { message: fate.message ?? 'Refused' }];
    if (fate === 'lose') return 'drop';
    if (find(message.id)) return [409, { message: 'Message with such ID already exists' }];
    fake.taken.push(message);
    return fate || [202, stateOf(message)];
  }

  async function answer(request) {
    if (request.headers.authorization !== CREDENTIALS) return [401, { message: 'Unauthorized' }];
    // The client uses the older name, `message`.
    const route = `${request.method} ${request.url.replace(/^\/message\b/, '/messages')}`;
    if (route === 'POST /messages') return enqueue(await json(request));
    if (route === 'POST /webhooks')
      return [201, fake.webhooks.at(fake.webhooks.push(await json(request)) - 1)];
    const [, id] = /^GET \/messages\/(.+)/.exec(route) ?? [];
    if (id) fake.questions.push(id);
    return find(id) ? [200, stateOf(find(id))] : [404, { message: 'Not found' }];
  }

  const server = createServer(async (request, response) => {
    const reply = await answer(request).catch(() => 'drop');
    if (reply === 'drop') request.socket.destroy();
    else if (reply !== 'stall')
      response.writeHead(reply[0], { 'content-type': 'application/json' }).end(JSON.stringify(reply[1]));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;

  return Object.assign(fake, {
    options: { ...ACCOUNT, url },
    env: {
      MARQUEE_SMS_PROVIDERS: 'smsgate',
      SMSGATE_URL: url,
      SMSGATE_USERNAME: ACCOUNT.username,
      SMSGATE_PASSWORD: ACCOUNT.password,
      SMSGATE_DEVICE_ID: ACCOUNT.deviceId,
      SMSGATE_SIGNING_KEY: ACCOUNT.signingKey,
    },
    bodies: () => fake.taken.map(({ textMessage }) => textMessage.text),
    /** Calls the webhook that is registered for an event, in a new envelope each time, and gives the answer's status. */
    async emit(event, payload, { key = ACCOUNT.signingKey, to = event } = {}) {
      const body = JSON.stringify({ id: randomUUID(), event, deviceId: ACCOUNT.deviceId, payload }, null, 1);
      const timestamp = String(Math.floor(Date.now() / 1000));
      const signature = createHmac('sha256', key).update(body).update(timestamp).digest('hex');
      const headers = {
        'content-type': 'application/json',
        'x-timestamp': timestamp,
        'x-signature': signature,
      };
      const webhook = fake.webhooks.find((each) => each.event === to);
      return (await fetch(webhook.url, { method: 'POST', headers, body })).status;
    },
  });
}
