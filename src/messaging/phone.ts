import { type CountryCode, parsePhoneNumberFromString } from 'libphonenumber-js/max';
import { invalid, type Problem } from '../records/field-errors.js';
import type { Field } from '../records/fields.js';
import { TEXT } from '../records/value-types.js';

const NOT_A_NUMBER = invalid('is not a valid phone number');
const NO_COUNTRY = invalid('must be a phone number with its country code, such as +1 415 555 0123');

/** Reads one number, as people type or paste it, into E.164. It never guesses. */
export function readPhone(typed: string, region?: CountryCode): string | Problem {
  const text = typed
    // Full-width digits, and the invisible direction marks that address books copy along.
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/^tel: ?/i, '')
    .replace(/^\( ?\+/, '+(');
  const phone = parsePhoneNumberFromString(text, { defaultCountry: region, extract: false });
  if (phone?.ext) return invalid('cannot have an extension, which a text cannot reach');
  if (phone?.isValid()) return phone.number;
  return region || text.startsWith('+') ? NOT_A_NUMBER : NO_COUNTRY;
}

export function phoneField(description: string): Field<string | null> {
  return {
    type: TEXT,
    description,
    nullable: true,
    rule: 'Any common spelling. It needs its country code unless `MARQUEE_PHONE_REGION` is set.',
    clean: (value, { phoneRegion }) => (value.trim() === '' ? null : readPhone(value, phoneRegion)),
  };
}
