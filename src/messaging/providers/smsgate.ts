// SMSGate is an Android app that sends and receives texts through the phone's own SIM.
import { z } from 'zod';
import type { Settings } from '../../settings.js';
import { basicAuth, callProvider, fetchReply, parseJson, type Reply } from './http.js';
import type { Answer, Outcome, Provider } from './provider.js';
import { failureOf, idOf, smsgateWebhooks } from './smsgate-webhooks.js';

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

function interpret({ status, text }: Reply, id: string): Outcome {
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
  const reason = String(parseJson(text).message ?? 'no reason given');
  return /device/i.test(reason)
    ? { type: 'misconfigured', detail: 'SMSGate has no such phone. Check SMSGATE_DEVICE_ID.' }
    : { type: 'rejected', code: 'REJECTED', detail: `SMSGate rejected it: ${reason.slice(0, 200)}` };
}

function readState({ status, text }: Reply, providerMessageId: string): Answer | undefined {
  if (status === 404) return { status: 'ABSENT' };
  const { data } = aState.safeParse(parseJson(text));
  if (status !== 200 || data?.id !== providerMessageId) return undefined;
  if (data.state === 'Failed') return { providerMessageId, ...failureOf(data.recipients[0]?.error) };
  if (data.state === 'Cancelled') return { providerMessageId, ...failureOf('It was canceled in SMSGate.') };
  return { providerMessageId, status: data.state === 'Delivered' ? 'DELIVERED' : 'SENT' };
}
