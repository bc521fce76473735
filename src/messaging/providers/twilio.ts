import { createHmac } from 'node:crypto';
import { type Settings, TWILIO_API_URL } from '../../settings.js';
import { callProvider, handoverIn, isSameSecret, type Reply, reportUrl } from './http.js';
import type { Callback, Inbound, Outcome, Provider, Report } from './provider.js';
import { explainCode, failureOutcome, UNSUBSCRIBED } from './twilio-codes.js';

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
  const url = new URL(`${apiUrl}/2010-04-01/Accounts/${encodeURIComponent(accountSid)}/Messages.json`);
  const headers = {
    authorization: `Basic ${Buffer.from(`${accountSid}:${authToken}`).toString('base64')}`,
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
    webhooks: {
      isAuthentic: (callback) => isSigned(callback, authToken),
      readReport,
      readInbound,
      reply: { type: 'text/xml', body: '<Response/>' },
    },
  };
}

function interpret({ status, text }: Reply): Outcome {
  const { sid, from, code } = parseReply(text);
  if (status < 200 || status >= 300)
    return failureOutcome(status, /^\d+$/.test(String(code)) ? String(code) : undefined);
  if (typeof sid !== 'string')
    return { type: 'unknown', detail: `The answer (HTTP ${status}) was not Twilio's. Check TWILIO_API_URL.` };
  return { type: 'accepted', providerMessageId: sid, from: typeof from === 'string' ? from : undefined };
}

function parseReply(text: string): Record<string, unknown> {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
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
  const status = STATUSES.get(form.MessageStatus ?? '');
  if (!status) return undefined;
  const report = { ...handoverIn(url), status, providerMessageId: form.MessageSid, from: form.From };
  if (status !== 'FAILED') return report;
  const code = form.ErrorCode;
  const detail = code ? explainCode(code) : 'Twilio could not deliver it, and gave no reason.';
  return { ...report, code: code || 'UNDELIVERED', detail, optsOut: code === UNSUBSCRIBED };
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
