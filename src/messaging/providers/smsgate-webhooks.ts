import { createHmac } from 'node:crypto';
import { z } from 'zod';
import { clientError } from '../../graphql/errors.js';
import { isSameSecret, parseJson } from './http.js';
import type { Callback, Inbound, Question, Report, Webhooks } from './provider.js';

const RECEIVED = 'sms:received';
const optional = z.string().optional().catch(undefined);

const anEvent = z.object({
  event: z.string(),
  payload: z.object({
    messageId: optional,
    sender: optional,
    /** What older versions of the app call the other party. */
    phoneNumber: optional,
    recipient: optional,
    message: optional,
    receivedAt: optional,
    reason: optional,
  }),
});

/** SMSGate takes each id once, so every attempt has its own. It allows 36 characters, and a message's id has 30. */
export function idOf({ id, attempt }: Question): string {
  return `${id}-${attempt}`;
}

export function failureOf(reason?: string | null): Pick<Report, 'status' | 'code' | 'detail'> {
  const detail = `The phone could not deliver it. ${reason?.slice(0, 200) ?? 'It gave no reason.'}`;
  return { status: 'FAILED', code: 'UNDELIVERED', detail };
}

export function smsgateWebhooks(signingKey: string): Webhooks {
  const sign = (text: string): string => createHmac('sha256', signingKey).update(text).digest('hex');
  return {
    // An old timestamp is no fault: the phone retries for two days, and a repeat changes nothing.
    isAuthentic: ({ headers, body }) =>
      isSameSecret(String(headers['x-signature']).toLowerCase(), sign(body + headers['x-timestamp'])),
    readReport,
    readInbound: (callback) => readInbound(callback, sign),
    reply: { type: 'text/plain', body: 'OK' },
  };
}

function readEvent({ body }: Callback): z.output<typeof anEvent> {
  const { data } = anEvent.safeParse(parseJson(body));
  if (!data) throw clientError('BAD_REQUEST', 'The body must be JSON with an event and a payload.');
  return data;
}

function readReport(callback: Callback): Report | undefined {
  const { event, payload } = readEvent(callback);
  // To answer OK would lose the text.
  if (event === RECEIVED)
    throw clientError('BAD_REQUEST', `Register ${RECEIVED} at /webhooks/smsgate/inbound.`);
  const [providerMessageId, id, attempt] = /^(msg_\w+)-(\d{1,9})$/.exec(payload.messageId ?? '') ?? [];
  // Other programs may send through the same phone.
  if (!id) return undefined;
  const handover = { id, attempt: Number(attempt), providerMessageId };
  if (event === 'sms:failed') return { ...handover, ...failureOf(payload.reason), isOfOnePart: true };
  if (event === 'sms:delivered') return { ...handover, status: 'DELIVERED' };
  return event === 'sms:sent' ? { ...handover, status: 'SENT' } : undefined;
}

function readInbound(callback: Callback, sign: (text: string) => string): Inbound {
  const { event, payload } = readEvent(callback);
  if (event !== RECEIVED) throw clientError('BAD_REQUEST', `Register only ${RECEIVED} at this address.`);
  const { messageId, receivedAt = '', recipient = '', message = '' } = payload;
  const from = payload.sender ?? payload.phoneNumber ?? '';
  // The phone's id for a text is a short hash, which other texts share. This one is stored, so it must hide the number.
  const providerMessageId = sign(JSON.stringify([from, Date.parse(receivedAt) || receivedAt, messageId]));
  return { providerMessageId, from, to: recipient, body: message, receivedAt, numberFormat: 'national' };
}
