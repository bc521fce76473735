import type { Outcome, Report } from './provider.js';

const UNSUBSCRIBED = '21610';

/** A `suspect` code is about the account, but may hold up only some recipients. */
type ErrorClass = 'refused' | 'suspect' | 'misconfigured' | 'rejected';
const FAULTS: Partial<Record<ErrorClass, Report['fault']>> = {
  misconfigured: 'account',
  suspect: 'maybeAccount',
};

// Our own words, so that nothing of a message can come back in a reason and reach a log.
const MEANINGS: Record<string, [type: ErrorClass, advice: string]> = {
  20429: ['refused', 'Too many requests. TWILIO_RATE can slow them down.'],
  21611: ['refused', "The sender's queue is full. TWILIO_RATE can slow sending down."],
  21408: ['suspect', "Enable this country in the account's geographic permissions."],
  21608: ['suspect', 'A trial account can text only numbers that it has verified.'],
  21659: ['suspect', "TWILIO_FROM is not a Twilio number, or cannot send to the recipient's country."],
  30032: ['suspect', 'The toll-free sender is not verified. Verify it with Twilio.'],
  30034: ['suspect', 'The sender is not registered for US A2P 10DLC. Register it with Twilio.'],
  20003: ['misconfigured', 'Check TWILIO_ACCOUNT_SID and TWILIO_AUTH_TOKEN.'],
  21212: ['misconfigured', 'TWILIO_FROM is not a valid sender.'],
  21603: ['misconfigured', 'TWILIO_FROM is missing.'],
  21606: ['misconfigured', 'TWILIO_FROM is not a number of this account that can send texts.'],
  21609: ['misconfigured', 'MARQUEE_PUBLIC_URL is not an address that Twilio can call.'],
  21660: ['misconfigured', 'TWILIO_FROM belongs to another account.'],
  21661: ['misconfigured', 'TWILIO_FROM cannot send texts.'],
  21701: ['misconfigured', 'The messaging service in TWILIO_FROM does not exist.'],
  21704: ['misconfigured', 'The messaging service in TWILIO_FROM has no numbers.'],
  30002: ['misconfigured', 'The account is suspended. Contact Twilio.'],
  21211: ['rejected', 'The number is not valid. Correct it.'],
  21604: ['rejected', 'The number is missing.'],
  [UNSUBSCRIBED]: ['rejected', 'The recipient has opted out. They can text START to opt in.'],
  21612: ['rejected', 'This sender cannot reach that number. Try another sender.'],
  21614: ['rejected', 'The number is not a mobile one. Ask for another.'],
  21617: ['rejected', 'The text is too long. Shorten it.'],
  21635: ['rejected', 'The number is a landline. Ask for another.'],
  30001: ['rejected', "It waited too long in Twilio's queue. Retry it."],
  30003: ['rejected', 'The phone is off or out of reach. Retry it later.'],
  30004: ['rejected', 'The recipient or their carrier blocks it.'],
  30005: ['rejected', 'The number is not in service. Ask for another.'],
  30006: ['rejected', 'The number is a landline, or its carrier is out of reach. Ask for another.'],
  30007: ['rejected', 'It was filtered as spam. Reword it.'],
  30008: ['rejected', 'The carrier gave no reason. Retry it later.'],
  30017: ['rejected', "The carrier's network is congested. Retry it later."],
  30022: ['rejected', "The carrier's rate limit was passed. Lower TWILIO_RATE, and retry it."],
};

function explainCode(code: string): string {
  return `Twilio error ${code}: ${MEANINGS[code]?.[1] ?? `See https://www.twilio.com/docs/errors/${code}.`}`;
}

/** What a failure means when Twilio tells of it after taking the message. */
export function failureReport(code: string | undefined): Report {
  if (!code)
    return {
      status: 'FAILED',
      code: 'UNDELIVERED',
      detail: 'Twilio could not deliver it, and gave no reason.',
    };
  const fault = FAULTS[MEANINGS[code]?.[0] ?? 'rejected'];
  return { status: 'FAILED', code, detail: explainCode(code), optsOut: code === UNSUBSCRIBED, fault };
}

function classOfStatus(status: number): ErrorClass {
  if (status === 429 || status === 408) return 'refused';
  return status < 400 || [401, 403, 404].includes(status) ? 'misconfigured' : 'rejected';
}

/** What a reply that is not a success means. `code` is absent when its body was not Twilio's JSON. */
export function failureOutcome(status: number, code: string | undefined): Outcome {
  if (status >= 500)
    return { type: 'unknown', detail: `Twilio answered HTTP ${status}, and may have taken the message.` };
  const type = MEANINGS[code ?? '']?.[0] ?? classOfStatus(status);
  const advice = type === 'misconfigured' ? ' Check the TWILIO settings.' : '';
  const detail = code ? explainCode(code) : `Twilio answered HTTP ${status}.${advice}`;
  if (type === 'suspect') return { type: 'refused', detail, mayBeAccount: true };
  return type === 'rejected'
    ? { type, detail, code: code ?? `HTTP_${status}`, optsOut: code === UNSUBSCRIBED }
    : { type, detail };
}
