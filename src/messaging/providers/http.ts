import { createHash, timingSafeEqual } from 'node:crypto';
import http from 'node:http';
import https from 'node:https';
import { parseJson } from '../../common/json.js';
import { codeOf } from '../../common/operator-error.js';
import { retryAfterSeconds } from '../../common/retry-after.js';
import type { Handover, Outcome, Report } from './provider.js';

export interface HttpReply {
  status: number;
  text: string;
  retryAfter?: string;
}

interface Call {
  url: URL;
  headers?: http.OutgoingHttpHeaders;
  /** Makes it a POST. */
  body?: string;
  timeoutSeconds: number;
}

// An idle connection is closed before a server would close it: a reset on reuse leaves a message unknown.
const KEEP_ALIVE = { keepAlive: true, timeout: 1000 };
const AGENTS = { http: new http.Agent(KEEP_ALIVE), https: new https.Agent(KEEP_ALIVE) };
const LONGEST_REPLY = 64 * 1024;

/** Why no reply came. Only an error's code is kept, since its message could quote an address with a password in it. */
interface NoReply {
  cause: string;
  isConnected: boolean;
}

/** Hands a message over with one request. */
export async function callProvider(
  name: string,
  call: Call,
  interpret: (reply: HttpReply) => Outcome,
): Promise<Outcome> {
  const reply = await fetchReply(call);
  if ('cause' in reply) {
    return reply.isConnected
      ? {
          type: 'unknown',
          detail: `${name} gave no answer (${reply.cause}), and may have taken the message.`,
        }
      : { type: 'refused', detail: `${name} could not be reached (${reply.cause}).` };
  }
  const outcome = interpret(reply);
  if (outcome.type === 'accepted' || outcome.type === 'rejected') return outcome;
  return { ...outcome, retryAfterSeconds: retryAfterSeconds(reply.retryAfter) };
}

/**
 * Sends one request, and never repeats it. This is on `node:http` because `fetch` does not tell a
 * connection that was never made, which is safe to retry, from one that broke.
 */
export function fetchReply({ url, headers, body, timeoutSeconds }: Call): Promise<HttpReply | NoReply> {
  return new Promise((resolve) => {
    const isSecure = url.protocol === 'https:';
    const method = body === undefined ? 'GET' : 'POST';
    const request = (isSecure ? https : http).request(url, {
      method,
      headers,
      agent: isSecure ? AGENTS.https : AGENTS.http,
    });
    let isConnected = false;
    const finish = (result: HttpReply | NoReply): void => {
      clearTimeout(timer);
      resolve(result);
    };
    const fail = (cause = 'connection lost'): void => {
      request.destroy();
      finish({ cause, isConnected });
    };
    const timer = setTimeout(fail, timeoutSeconds * 1000, 'timed out');

    request.on('socket', (socket) => {
      isConnected = request.reusedSocket;
      if (!isConnected)
        socket.once(isSecure ? 'secureConnect' : 'connect', () => {
          isConnected = true;
        });
    });
    request.on('error', (error) => fail(codeOf(error)));
    request.on('response', (response) => {
      let text = '';
      response.setEncoding('utf8').on('data', (chunk: string) => {
        if (text.length < LONGEST_REPLY) text += chunk;
      });
      response.on('error', (error) => fail(codeOf(error)));
      response.on('end', () =>
        finish({ status: response.statusCode ?? 0, text, retryAfter: response.headers['retry-after'] }),
      );
    });
    request.end(body);
  });
}

export function basicAuth(username: string, password: string): string {
  return `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
}

/** The members of a JSON body. One that is not JSON has none. */
export function membersOf(body: string): Record<string, unknown> {
  return Object(parseJson(body));
}

/** The address for reports on a hand-over. It names the message, so a report can settle one whose answer was lost. */
export function reportUrl(publicUrl: string, provider: string, { id, attempt }: Handover): string {
  return `${publicUrl}/webhooks/${provider}/status?id=${id}&attempt=${attempt}`;
}

export function handoverIn(url: string): Pick<Report, 'id' | 'attempt'> {
  const query = new URL(url).searchParams;
  const attempt = query.get('attempt') ?? '';
  return {
    id: query.get('id') ?? undefined,
    attempt: /^\d{1,9}$/.test(attempt) ? Number(attempt) : undefined,
  };
}

export function isSameSecret(given: string, expected: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(expected));
}
