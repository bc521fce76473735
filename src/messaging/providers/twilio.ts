import { createHmac } from 'node:crypto';
import { type Settings, TWILIO_API_URL } from '../../settings.js';
import {
  basicAuth,
  callProvider,
  fetchReply,
  type HttpReply,
  handoverIn,
  isSameSecret,
  membersOf,
  reportUrl,
} from './http.js';
import type { Callback, Inbound, Outcome, Provider, Report } from './provider.js';
import { failureOutcome, failureReport } from './twilio-codes.js';

/** Without this, Twilio gives up on a callback that fails. */
const RETRY_CALLBACKS = '#rc=3&rp=all';

const STATUSES = new Map<string, Report['status']>([
  ...['accepted', 'queued', 'sending', 'sent'].map((name) => [name, 'SENT'] as const),
  ...['delivered', 'read'].map((name) => [name, 'DELIVERED'] as const),
  ...['failed', 'undelivered', 'canceled'].map((name) => [name, 'FAILED'] as const),
]);

export function createTwilio(
  account: NonNullable<Settings['twilio']>,
  { publicUrl, smsTimeoutSeconds }: Settings,
): Provider {
  const { accountSid, authToken, from, apiUrl, rate } = account;
  const messages = `${apiUrl}/2010-04-01/Accounts/${encodeURIComponent(accountSid)}/Messages`;
  const url = new URL(`${messages}.json`);
  const headers = {
    authorization: basicAuth(accountSid, authToken),
    'content-type': 'application/x-www-form-urlencoded',
  };
  const isService = /^MG[0-9a-f]{32}$/i.test(from);
  // The real Twilio refuses a message whose callback it could never reach.
  const isLocal = /^(localhost|127\.|0\.0\.0\.0|\[::1?\])/.test(new URL(publicUrl).hostname);
  const getsReports = !isLocal || apiUrl !== TWILIO_API_URL;

  return {
    name: 'twilio',
    from: isService ? undefined : from,
    rate,
    notice: getsReports
      ? undefined
      : 'Twilio cannot report deliveries or pass on replies until you set MARQUEE_PUBLIC_URL.',
    send(handover) {
      const form = new URLSearchParams({
        To: handover.to,
        [isService ? 'MessagingServiceSid' : 'From']: from,
        Body: handover.body,
      });
      if (getsReports) form.set('StatusCallback', reportUrl(publicUrl, 'twilio', handover) + RETRY_CALLBACKS);
      return callProvider(
        'Twilio',
        { url, headers, body: form.toString(), timeoutSeconds: smsTimeoutSeconds },
        interpret,
      );
    },
    async ask({ providerMessageId }) {
      // Twilio knows a message only by its own id, which is lost with the answer.
      if (!providerMessageId) return undefined;
      const address = new URL(`${messages}/${encodeURIComponent(providerMessageId)}.json`);
      const reply = await fetchReply({ url: address, headers, timeoutSeconds: smsTimeoutSeconds });
      return 'status' in reply ? readAnswer(reply) : undefined;
    },
    webhooks: {
      isAuthentic: (callback) => isSigned(callback, authToken),
      readReport,
      readInbound,
      reply: { type: 'text/xml', body: '<Response/>' },
    },
  };
}

function interpret({ status, text }: HttpReply): Outcome {
  const { sid, from, code } = membersOf(text);
  if (status < 200 || status >= 300) return failureOutcome(status, codeIn(code));
  if (typeof sid !== 'string')
    return { type: 'unknown', detail: `The answer (HTTP ${status}) was not Twilio's. Check TWILIO_API_URL.` };
  return { type: 'accepted', providerMessageId: sid, from: typeof from === 'string' ? from : undefined };
}

function readAnswer({ status, text }: HttpReply): Report | undefined {
  const message = membersOf(text);
  return status === 200 ? reportOf(String(message.status), codeIn(message.error_code)) : undefined;
}

function codeIn(value: unknown): string | undefined {
  return /^\d+$/.test(String(value)) ? String(value) : undefined;
}

function isSigned({ url, headers, body }: Callback, authToken: string): boolean {
  const form = new URLSearchParams(body);
  const names = [...new Set(form.keys())].sort();
  const fields = names
    .flatMap((name) => [...new Set(form.getAll(name))].sort().map((value) => name + value))
    .join('');
  // Twilio signs the address sometimes with its port, and sometimes without.
  const { protocol, hostname, port } = new URL(url);
  const rest = url.replace(/^[^/]*\/\/[^/]*/, '');
  return [`:${port || (protocol === 'https:' ? 443 : 80)}`, ''].some((suffix) => {
    const signature = createHmac('sha1', authToken)
      .update(`${protocol}//${hostname}${suffix}${rest}${fields}`)
      .digest('base64');
    return isSameSecret(String(headers['x-twilio-signature']), signature);
  });
}

function readReport({ url, body }: Callback): Report | undefined {
  const form = Object.fromEntries(new URLSearchParams(body));
  const report = reportOf(form.MessageStatus ?? '', form.ErrorCode);
  return report && { ...handoverIn(url), ...report, providerMessageId: form.MessageSid, from: form.From };
}

function reportOf(twilioStatus: string, code: string | undefined): Report | undefined {
  const status = STATUSES.get(twilioStatus);
  return status === 'FAILED' ? failureReport(code) : status && { status };
}

function readInbound({ url, body }: Callback): Inbound {
  // A number can be set to pass its texts on by GET.
  const form = Object.fromEntries(body ? new URLSearchParams(body) : new URL(url).searchParams);
  const { MessageSid, From = '', To = '', Body = '', OptOutType } = form;
  const media: Inbound['media'] = [];
  for (let index = 0; form[`MediaUrl${index}`]; index += 1)
    media.push({ url: form[`MediaUrl${index}`] as string, contentType: form[`MediaContentType${index}`] });
  return {
    providerMessageId: MessageSid,
    from: From,
    to: To,
    body: Body,
    media,
    optsOut: OptOutType === 'STOP' || OptOutType === 'START' ? OptOutType === 'STOP' : undefined,
    // Unasked, Twilio answers these two words on a full number, but not on a short code.
    isAnswered: Boolean(OptOutType) || (To.startsWith('+') && /^(help|info)$/i.test(Body.trim())),
  };
}
