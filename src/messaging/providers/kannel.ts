import iconv from 'iconv-lite';
import type { Settings } from '../../settings.js';
import { callProvider, type HttpReply, handoverIn, isSameSecret, reportUrl } from './http.js';
import type { Callback, Inbound, Outcome, Provider, Report } from './provider.js';

const REPORTS = new Map<string, Pick<Report, 'status' | 'code' | 'detail'>>([
  ['1', { status: 'DELIVERED' }],
  [
    '2',
    { status: 'FAILED', code: 'UNDELIVERED', detail: 'The network could not deliver it. Check the number.' },
  ],
  ['4', { status: 'SENT' }],
  ['8', { status: 'SENT' }],
  [
    '16',
    {
      status: 'FAILED',
      code: 'REJECTED',
      detail: 'The SMS center rejected it. Check the number and the sender.',
    },
  ],
]);
const NO_ROUTE = {
  code: 'NOT_ROUTABLE',
  detail:
    'Kannel has no route to this number. Check the number, and the prefixes that its SMS centers allow.',
};
/** Kannel both refuses a number with no route and reports it with this reply. Either may come first. */
const NO_ROUTE_REPLY = 'NACK/no SMSC';
const EVERY_REPORT = '31';
const UCS2_CODING = '2';

export function createKannel(
  account: NonNullable<Settings['kannel']>,
  { publicUrl, smsTimeoutSeconds }: Settings,
): Provider {
  const { username, password, from, webhookToken, rate } = account;
  const endpoint = new URL(account.url);
  if (!endpoint.pathname.endsWith('/sendsms'))
    endpoint.pathname = `${endpoint.pathname.replace(/\/$/, '')}/cgi-bin/sendsms`;

  return {
    name: 'kannel',
    from,
    rate,
    send(handover) {
      const url = new URL(endpoint);
      const query = {
        ...{ username, password, from, to: handover.to, text: handover.body, charset: 'UTF-8' },
        // Without the coding, Kannel turns other characters into question marks.
        ...(handover.encoding === 'UCS2' && { coding: UCS2_CODING }),
        'dlr-mask': EVERY_REPORT,
        'dlr-url': `${reportUrl(publicUrl, 'kannel', handover)}&token=${webhookToken}&type=%d&reply=%A`,
      };
      for (const [name, value] of Object.entries(query)) url.searchParams.set(name, value);
      return callProvider('Kannel', { url, timeoutSeconds: smsTimeoutSeconds }, interpret);
    },
    webhooks: {
      isAuthentic: ({ url }) => isSameSecret(new URL(url).searchParams.get('token') ?? '', webhookToken),
      readReport,
      readInbound: (callback) => ({ ...readInbound(callback), numberFormat: account.numberFormat }),
      reply: { type: 'text/plain', body: '' },
    },
  };
}

function interpret({ status, text }: HttpReply): Outcome {
  if (status === 202) return { type: 'accepted' };
  if (status === 503 || status === 429)
    return { type: 'refused', detail: `Kannel is busy (HTTP ${status}).` };
  if (status === 403 && /not routable/i.test(text)) return { type: 'rejected', ...NO_ROUTE };
  if (status === 400)
    return { type: 'rejected', code: 'REJECTED', detail: `Kannel rejected it: ${text.trim().slice(0, 200)}` };
  if (status >= 300 && status < 500) {
    return {
      type: 'misconfigured',
      detail: `Kannel answered HTTP ${status}. Check KANNEL_URL, KANNEL_USERNAME and KANNEL_PASSWORD.`,
    };
  }
  return { type: 'unknown', detail: `Kannel answered HTTP ${status}, and may have taken the message.` };
}

function readReport({ url }: Callback): Report | undefined {
  const query = new URL(url).searchParams;
  const report = REPORTS.get(query.get('type') ?? '');
  const reply = query.get('reply')?.slice(0, 200);
  if (report?.status === 'FAILED' && reply === NO_ROUTE_REPLY)
    return { ...handoverIn(url), ...report, ...NO_ROUTE };
  const detail = report?.detail && reply ? `${report.detail} The SMS center said: ${reply}` : report?.detail;
  return report && { ...handoverIn(url), ...report, detail };
}

function readInbound({ url }: Callback): Inbound {
  const query = Object.fromEntries(new URL(url).searchParams);
  return {
    providerMessageId: query.id,
    from: query.from ?? '',
    to: query.to ?? '',
    body: query.coding === UCS2_CODING ? iconv.decode(bytesOfText(url), 'utf-16be') : (query.text ?? ''),
  };
}

// URLSearchParams would read these bytes as UTF-8.
function bytesOfText(url: string): Buffer {
  const escaped = /[?&]text=([^&]*)/.exec(url)?.[1]?.replaceAll('+', ' ') ?? '';
  return Buffer.from(
    escaped.replace(/%([0-9a-f]{2})/gi, (_escape, hex: string) =>
      String.fromCharCode(Number.parseInt(hex, 16)),
    ),
    'latin1',
  );
}
