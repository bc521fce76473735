import { parsePhoneNumberFromString } from 'libphonenumber-js/max';
import { type Queryable, selectValue, sql } from '../../common/sql.js';
import { invalid, ValidationIssue } from '../../fields/errors.js';
import type { Settings } from '../../settings.js';
import { hasOptedOut } from './record.js';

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

const OPTED_OUT = new ValidationIssue('OPTED_OUT', 'has opted out of messages');

function isOptedOut(db: Queryable, phone: string): Promise<boolean> {
  return selectValue(db, sql`SELECT ${hasOptedOut(sql`${phone}`)}`);
}

/** What keeps a number from being texted, if anything does. */
export async function checkRecipient(
  { db, settings }: { db: Queryable; settings: Settings },
  phone: string,
): Promise<ValidationIssue | undefined> {
  return (await isOptedOut(db, phone)) ? OPTED_OUT : checkDestination(phone, settings);
}
