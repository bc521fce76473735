import { type CountryCode, parsePhoneNumberFromString } from 'libphonenumber-js/max';
import { invalid, type ValidationIssue } from '../errors.js';

const NOT_A_NUMBER = invalid('is not a valid phone number');
const NO_COUNTRY = invalid('must be a phone number with its country code, such as +1 415 555 0123');

/** Reads one number, as people type or paste it, into E.164. It never guesses. */
export function readPhone(typed: string, region?: CountryCode): string | ValidationIssue {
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
