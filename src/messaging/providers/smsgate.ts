// SMSGate is an Android app that sends and receives texts through the phone's own SIM.

import { createHmac } from 'node:crypto';
import { z } from 'zod';
import { clientError } from '../../common/client-error.js';
import type { Settings } from '../../settings.js';
import { basicAuth, callProvider, fetchReply, type HttpReply, isSameSecret, membersOf } from './http.js';
import type { Answer, Callback, Inbound, Outcome, Provider, Question, Report, Webhooks } from './provider.js';

/** Without a limit, a phone that was off sends its backlog whenever it comes back, even at night. */
const LONGEST_TTL_SECONDS = 3600;
const SHORTEST_TTL_SECONDS = 5;

const aState = z.object({
  id: z.string(),
  state: z.string(),
  recipients: z.array(z.object({ error: z.string().nullish() })).catch([]),
});

export function createSmsgate(
  { url, username, password, deviceId, signingKey, rate }: NonNullable<Settings['smsgate']>,
  { smsTimeoutSeconds: timeoutSeconds, smsExpirySeconds }: Settings,
): Provider {
  const headers = { authorization: basicAuth(username, password), 'content-type': 'application/json' };
  const ttl = Math.max(Math.min(smsExpirySeconds, LONGEST_TTL_SECONDS), SHORTEST_TTL_SECONDS);

  return {
    name: 'smsgate',
    rate,
    notice: signingKey ? undefined : 'SMSGate cannot pass on replies until you set SMSGATE_SIGNING_KEY.',
    send(handover) {
      const id = idOf(handover);
      const body = JSON.stringify({
        ...{ id, deviceId, ttl, withDeliveryReport: true },
        phoneNumbers: [handover.to],
        textMessage: { text: handover.body },
      });
      const call = { url: new URL(`${url}/messages`), headers, body, timeoutSeconds };
      return callProvider('SMSGate', call, (reply) => interpret(reply, id));
    },
    async ask(question) {
      const id = idOf(question);
      const reply = await fetchReply({ url: new URL(`${url}/messages/${id}`), headers, timeoutSeconds });
      return 'status' in reply ? readState(reply, id) : undefined;
    },
    webhooks: signingKey ? smsgateWebhooks(signingKey) : undefined,
  };
}

function interpret({ status, text }: HttpReply, id: string): Outcome {
  const answered = `SMSGate answered HTTP ${status}`;
  // 409 means that an earlier request with this id got through.
  if (status === 202 || status === 409) return { type: 'accepted', providerMessageId: id };
  if (status === 503 || status === 429 || status === 408)
    return { type: 'refused', detail: `${answered}. Check that the phone is online, or lower SMSGATE_RATE.` };
  if (status < 300 || status >= 500)
    return { type: 'unknown', detail: `${answered}, and may have taken the message. It will be asked.` };
  if (status !== 400) {
    const detail = `${answered}. Check SMSGATE_URL, SMSGATE_USERNAME and SMSGATE_PASSWORD.`;
    return { type: 'misconfigured', detail };
  }
  const reason = String(membersOf(text).message ?? 'no reason given');
  return /device/i.test(reason)
    ? { type: 'misconfigured', detail: 'SMSGate has no such phone. Check SMSGATE_DEVICE_ID.' }
    : { type: 'rejected', code: 'REJECTED', detail: `SMSGate rejected it: ${reason.slice(0, 200)}` };
}

function readState({ status, text }: HttpReply, providerMessageId: string): Answer | undefined {
  if (status === 404) return { status: 'ABSENT' };
  const { data } = aState.safeParse(membersOf(text));
  if (status !== 200 || data?.id !== providerMessageId) return undefined;
  if (data.state === 'Failed') return { providerMessageId, ...failureOf(data.recipients[0]?.error) };
  if (data.state === 'Cancelled') return { providerMessageId, ...failureOf('It was canceled in SMSGate.') };
  return { providerMessageId, status: data.state === 'Delivered' ? 'DELIVERED' : 'SENT' };
}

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
function idOf({ id, attempt }: Question): string {
  return `${id}-${attempt}`;
}

function failureOf(reason?: string | null): Pick<Report, 'status' | 'code' | 'detail'> {
  const detail = `The phone could not deliver it. ${reason?.slice(0, 200) ?? 'It gave no reason.'}`;
  return { status: 'FAILED', code: 'UNDELIVERED', detail };
}

function smsgateWebhooks(signingKey: string): Webhooks {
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
  const { data } = anEvent.safeParse(membersOf(body));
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
