// One phone can go by several numbers. In SQL, `marquee_phone_key` is the same for all of them.

import type { CountryCode } from 'libphonenumber-js/max';
import { badArgument, ValidationIssue } from '../../fields/errors.js';
import { readPhone } from '../../fields/parsing/phones.js';
import type { Settings } from '../../settings.js';
import type { Inbound } from '../providers/provider.js';

/** Each pattern holds what comes before and after a digit that may be left out. */
const OPTIONAL_DIGITS: [pattern: RegExp, digit: string][] = [
  [/^(\+52)1?(\d{10})$/, '1'],
  [/^(\+54)9?(\d{10})$/, '9'],
  // Without the 9, a Brazilian number that starts with 2 to 5 is somebody else's landline.
  [/^(\+55\d\d)9?([6-9]\d{7})$/, '9'],
];
const CHANNEL = /^[a-z]+:(?=\+)/i;
/** Texts that came in under the first release are stored with these. */
const STORED_CHANNELS = ['', 'rcs:', 'whatsapp:'];

function spellingsOf(phone: string): string[] {
  for (const [pattern, digit] of OPTIONAL_DIGITS) {
    const [, start, end] = pattern.exec(phone) ?? [];
    if (start) return [...new Set([phone, start + end, start + digit + end])];
  }
  return [phone];
}

/** Every form under which a number may be stored, from any one of them. */
export function formsOf(phone: string): string[] {
  const spellings = spellingsOf(phone.replace(CHANNEL, ''));
  return STORED_CHANNELS.flatMap((channel) => spellings.map((spelling) => channel + spelling));
}

/** Like `readPhone`, but it also takes the forms that networks give and that cannot be dialed. */
export function readAnyForm(typed: string, region?: CountryCode): string | ValidationIssue {
  const text = typed.trim().replace(CHANNEL, '');
  const reading = readPhone(text, region);
  if (typeof reading === 'string') return reading;
  const others = spellingsOf(text.replace(/[\s().-]/g, '')).slice(1);
  return others.find((other) => readPhone(other) === other) ?? reading;
}

/** Reads an argument that names a number in any of its forms. */
export function requireNumber(typed: string, { phoneRegion }: Settings, argument = 'phone'): string {
  const phone = readAnyForm(typed, phoneRegion);
  if (phone instanceof ValidationIssue) throw badArgument(argument, phone);
  return phone;
}

/**
 * Reads an address as a network gives it. Digits without a plus can be a number at home and another abroad.
 * Unless `format` says which, they are then kept as they came, as a short code or a name is.
 */
export function readAddress(address: string, format: Inbound['numberFormat'], region?: CountryCode): string {
  const text = address.replace(CHANNEL, '');
  const hasPrefix = /^(\+|00)/.test(text);
  const readings = [
    (hasPrefix || format !== 'national') && readAnyForm(text.replace(/^(\+|00)?/, '+')),
    format !== 'international' && readAnyForm(text, region),
  ];
  const [only, other] = new Set(readings.filter((reading) => typeof reading === 'string'));
  return only && !other ? only : text;
}
