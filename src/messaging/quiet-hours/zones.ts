import { readFileSync } from 'node:fs';
import { parsePhoneNumberFromString } from 'libphonenumber-js/max';

const TABLE = new URL('../../../vendor/libphonenumber/time-zones.txt', import.meta.url);
/** The calling codes under which a mobile number belongs to a region. Elsewhere it may be anywhere in its country. */
const GEOGRAPHIC_MOBILES = ['52', '54', '55', '62', '86'];

let zonesByPrefix: Map<string, string[]> | undefined;

function readTable(): Map<string, string[]> {
  const lines = readFileSync(TABLE, 'utf8').split(/\r?\n/);
  return new Map(
    lines
      .filter((line) => !line.startsWith('#'))
      .flatMap((line) => {
        const [names = '', ...prefixes] = line.split(' ');
        const zones = names.split('&');
        return prefixes.map((prefix) => [prefix, zones] as const);
      }),
  );
}

/** Every time zone that a number may be in. There are none for one that belongs to no country, as a satellite phone's. */
export function zonesOf(number: string): string[] {
  zonesByPrefix ??= readTable();
  const phone = parsePhoneNumberFromString(number, { extract: false });
  if (!phone) return [];
  const type = phone.getType();
  const isGeographic =
    type === 'FIXED_LINE' ||
    type === 'FIXED_LINE_OR_MOBILE' ||
    (type === 'MOBILE' && GEOGRAPHIC_MOBILES.includes(phone.countryCallingCode));
  const digits = isGeographic ? phone.number.slice(1) : phone.countryCallingCode;
  for (let length = digits.length; length > 0; length -= 1) {
    const zones = zonesByPrefix.get(digits.slice(0, length));
    if (zones) return zones;
  }
  return [];
}
