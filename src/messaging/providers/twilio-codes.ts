import type { Outcome } from './provider.js';

export const UNSUBSCRIBED = '21610';

// Our own words, so that nothing of a message can come back in a reason and reach a log.
const MEANINGS: Record<string, [type: 'refused' | 'misconfigured' | 'rejected', advice: string]> = {
  20429: ['refused', 'Too many requests. TWILIO_RATE can slow them down.'],
  21611: ['refused', "The sender's queue is full. TWILIO_RATE can slow sending down."],
  // These two are about the account, but hold up only some recipients, so the others go on.
  21408: ['refused', "Enable this country in the account's geographic permissions."],
  21608: ['refused', 'A trial account can text only numbers that it has verified.'],
  20003: ['misconfigured', 'Check TWILIO_ACCOUNT_SID and TWILIO_AUTH_TOKEN.'],
  21212: ['misconfigured', 'TWILIO_FROM is not a valid sender.'],
  21603: ['misconfigured', 'TWILIO_FROM is missing.'],
  21606: ['misconfigured', 'TWILIO_FROM is not a number of this account that can send texts.'],
  21609: ['misconfigured', 'MARQUEE_PUBLIC_URL is not an address that Twilio can call.'],
  21211: ['rejected', 'The number is not valid. Correct it.'],
  21604: ['rejected', 'The number is missing.'],
  [UNSUBSCRIBED]: ['rejected', 'The recipient has opted out. They can text START to opt in.'],
  21612: ['rejected', 'This sender cannot reach that number. Try another sender.'],
  21614: ['rejected', 'The number is not a mobile one. Ask for another.'],
  21617: ['rejected', 'The text is too long. Shorten it.'],
  21635: ['rejected', 'The number is a landline. Ask for another.'],
  30001: ['rejected', "It waited too long in Twilio's queue. Retry it."],
  30002: ['rejected', 'The account is suspended. Contact Twilio.'],
  30003: ['rejected', 'The phone is off or out of reach. Retry it later.'],
  30004: ['rejected', 'The recipient or their carrier blocks it.'],
  30005: ['rejected', 'The number is not in service. Ask for another.'],
  30006: ['rejected', 'The number is a landline, or its carrier is out of reach. Ask for another.'],
  30007: ['rejected', 'It was filtered as spam. Reword it.'],
  30008: ['rejected', 'The carrier gave no reason. Retry it later.'],
  30017: ['rejected', "The carrier's network is congested. Retry it later."],
  30022: ['rejected', "The carrier's rate limit was passed. Lower TWILIO_RATE, and retry it."],
  30034: ['rejected', 'The sender is not registered for US A2P 10DLC. Register it with Twilio.'],
};

export function explainCode(code: string): string {
  return `Twilio error ${code}: ${MEANINGS[code]?.[1] ?? `See https://www.twilio.com/docs/errors/${code}.`}`;
}

/** What a reply that is not a success means. `code` is absent when its body was not Twilio's JSON. */
export function failureOutcome(status: number, code: string | undefined): Outcome {
  if (status >= 500)
    return { type: 'unknown', detail: `Twilio answered HTTP ${status}, and may have taken the message.` };
  const isAboutAccess = status < 400 || [401, 403, 404].includes(status);
  const fallback =
    status === 429 || status === 408 ? 'refused' : isAboutAccess ? 'misconfigured' : 'rejected';
  const type = MEANINGS[code ?? '']?.[0] ?? fallback;
  const advice = type === 'misconfigured' ? ' Check the TWILIO settings.' : '';
  const detail = code ? explainCode(code) : `Twilio answered HTTP ${status}.${advice}`;
  return type === 'rejected'
    ? { type, detail, code: code ?? `HTTP_${status}`, optsOut: code === UNSUBSCRIBED }
    : { type, detail };
}
