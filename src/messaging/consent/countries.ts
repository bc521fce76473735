import { parsePhoneNumberFromString } from 'libphonenumber-js/max';
import { invalid, type ValidationIssue } from '../../fields/validation-issue.js';
import type { Settings } from '../../settings.js';

/** Says why `smsCountries` forbids texting a number, if it does. */
export function checkDestination(
  phone: string,
  { smsCountries: countries }: Settings,
): ValidationIssue | undefined {
  if (!countries) return undefined;
  const number = parsePhoneNumberFromString(phone);
  // Satellite and other worldwide numbers have no country.
  if (!number?.country || !countries.includes(number.country))
    return invalid(`is outside the countries that may be texted: ${countries.join(', ')}`, { countries });
  return number.getType() === 'PREMIUM_RATE'
    ? invalid('is charged at a premium rate, and may not be texted', { countries })
    : undefined;
}
