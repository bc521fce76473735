// Webhooks, as https://www.standardwebhooks.com describes them.
import { createHmac } from 'node:crypto';
import http from 'node:http';
import https from 'node:https';
import { codeOf } from '../common/operator-error.js';
import { retryAfterSeconds } from '../common/retry-after.js';
import { type EventOf, FailedAttempt, type ListenerOptions } from './listener.js';

const LONGEST_WAIT_SECONDS = 86_400;

/** `url` and `secret` may come straight from `process.env`. Marquee does not start if one is missing. */
export interface WebhookOptions<Patterns = readonly string[]> extends ListenerOptions<Patterns> {
  url: string | undefined;
  /** `whsec_`, and then the key in base64. */
  secret: string | undefined;
}

export interface Webhook<Patterns = readonly string[]> extends WebhookOptions<Patterns> {
  type: 'webhook';
  run(event: EventOf, tools: { signal: AbortSignal }): Promise<void>;
}

/** A listener that posts each event to an address, signed. */
export function webhook<const Patterns extends readonly string[]>(
  options: WebhookOptions<Patterns>,
): Webhook<Patterns> {
  return {
    ...options,
    type: 'webhook',
    async run(event, { signal }) {
      const body = JSON.stringify(event);
      const headers = { 'content-type': 'application/json', ...signed(options.secret ?? '', event.id, body) };
      const answer = await post(new URL(options.url ?? ''), { headers, signal }, body);
      const status = answer.statusCode ?? 0;
      if (status >= 200 && status < 300) return;
      const advice = status >= 300 && status < 400 ? ' Redirects are not followed.' : '';
      const wait = Math.min(retryAfterSeconds(answer.headers['retry-after']) ?? 0, LONGEST_WAIT_SECONDS);
      throw new FailedAttempt(`It answered ${status}.${advice}`, wait);
    },
  };
}

function signed(secret: string, id: string, body: string): http.OutgoingHttpHeaders {
  const timestamp = Math.floor(Date.now() / 1000);
  const key = Buffer.from(secret.replace(/^whsec_/, ''), 'base64');
  const signature = createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64');
  return { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': `v1,${signature}` };
}

/** Gives the answer as soon as its status is known. Its body is thrown away. */
function post(url: URL, options: http.RequestOptions, body: string): Promise<http.IncomingMessage> {
  return new Promise((resolve, reject) => {
    const request = (url.protocol === 'https:' ? https : http).request(url, {
      ...options,
      method: 'POST',
    });
    // Only the error's code is kept, since its message could quote an address with a token in it.
    request.on('error', (error) =>
      reject(new FailedAttempt(`It gave no answer (${codeOf(error) ?? 'connection lost'}).`)),
    );
    request.on('response', (response) => {
      // An answer that never ends must not keep its connection.
      const cut = setTimeout(() => response.destroy(), 1000);
      response.on('error', () => {}).on('close', () => clearTimeout(cut));
      resolve(response.resume());
    });
    request.end(body);
  });
}
