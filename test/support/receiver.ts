import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';

export const SECRET = `whsec_${Buffer.from('the key of a receiver in a test!').toString('base64')}`;

/**
 * Receives webhooks, and checks them with the standard's own library. `answer` may be replaced, to reply in another way.
 * `calls` has those with a good signature, and `forged` counts the others.
 */
export async function startReceiver() {
  const receiver = { calls: [], forged: 0, answer: (response) => response.end() };
  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => undefined);
    if (body === undefined) return;
    let event;
    try {
      event = new Webhook(SECRET).verify(body, request.headers);
    } catch {
      receiver.forged += 1;
      return response.writeHead(401).end();
    }
    const call = { event, path: request.url, headers: request.headers, at: Date.now() };
    receiver.calls.push(call);
    receiver.answer(response, call);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(receiver, {
    url: `http://127.0.0.1:${server.address().port}`,
    at: (path) => receiver.calls.filter((call) => call.path === path),
    close: () => void server.close().closeAllConnections(),
  });
}
