import { type CountryCode, parsePhoneNumberFromString } from 'libphonenumber-js/max';

/** A number of the reader's own country is shown without its code. A sender such as a short code stays as it is. */
export function formatPhone(number: string, region?: string): string {
  const phone = parsePhoneNumberFromString(number);
  if (!phone?.isValid()) return number;
  return phone.country === region ? phone.formatNational() : phone.formatInternational();
}

/** In E.164 form, or as it was typed if it is no number. */
export function readPhone(typed: string, region?: string): string {
  const phone = parsePhoneNumberFromString(typed, { defaultCountry: region as CountryCode, extract: false });
  return phone?.isValid() && !phone.ext ? phone.number : typed.trim();
}

/** With its country code, so that a person sees which country was taken for it. */
export function formatInternational(typed: string, region?: string): string {
  const number = readPhone(typed, region);
  return number.startsWith('+') ? formatPhone(number) : typed;
}
