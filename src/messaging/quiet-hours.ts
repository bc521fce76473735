import { readFileSync } from 'node:fs';
import { parsePhoneNumberFromString } from 'libphonenumber-js/max';
import { LRUCache } from 'lru-cache';

const TABLE = new URL('../../vendor/libphonenumber/time-zones.txt', import.meta.url);
/** The calling codes under which a mobile number belongs to a region. Elsewhere it may be anywhere in its country. */
const GEOGRAPHIC_MOBILES = ['52', '54', '55', '62', '86'];

let zonesByPrefix: Map<string, string[]> | undefined;

function readTable(): Map<string, string[]> {
  const table = new Map<string, string[]>();
  for (const line of readFileSync(TABLE, 'utf8').split(/\r?\n/)) {
    if (line.startsWith('#')) continue;
    const [names = '', ...prefixes] = line.split(' ');
    const zones = names.split('&');
    for (const prefix of prefixes) table.set(prefix, zones);
  }
  return table;
}

/** Every time zone that a number may be in. There are none for one that belongs to no country, as a satellite phone's. */
function zonesOf(number: string): string[] {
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

/** Why a broadcast may not go to a number now. */
export interface QuietPeriod {
  /** When the quiet hours are over wherever the number may be, if such a time is known. */
  endsAt?: Date;
  detail: string;
}

const MINUTE_MS = 60_000;
const DAY = 24 * 60;
/** Short enough to notice in time that the clocks have gone forward. */
const LONGEST_STEP = 30;

const clocks = new LRUCache<string, Intl.DateTimeFormat>({
  max: 1000,
  memoMethod: (timeZone) =>
    new Intl.DateTimeFormat('en-GB', { timeZone, hour: '2-digit', minute: '2-digit', hourCycle: 'h23' }),
});
const periods = new LRUCache<string, { period?: QuietPeriod }>({ max: 1000 });

function minutesOf(time: string): number {
  return Number(time.slice(0, 2)) * 60 + Number(time.slice(3));
}

/** How many minutes of the quiet hours are left in a zone, at a minute since 1970. */
function minutesLeft(hours: string, zone: string, minute: number): number {
  const [start = 0, end = 0] = hours.split('-').map(minutesOf);
  const left = (end - minutesOf(clocks.memo(zone).format(minute * MINUTE_MS)) + DAY) % DAY;
  return left <= (end - start + DAY) % DAY ? left : 0;
}

function isKnown(zone: string): boolean {
  try {
    return Boolean(clocks.memo(zone));
  } catch {
    return false;
  }
}

function quietPeriodIn(zones: string[], hours: string, now: number): QuietPeriod | undefined {
  const waits = `It waits because of the quiet hours, ${hours}`;
  const advice = 'A single message would go.';
  if (zones.length === 0 || !zones.every(isKnown))
    return { detail: `${waits}: the number's time zone is unknown. ${advice}` };
  for (let minute = now; minute < now + 2 * DAY; ) {
    const left = Math.max(...zones.map((zone) => minutesLeft(hours, zone, minute)));
    if (left === 0) {
      const endsAt = new Date(minute * MINUTE_MS);
      return minute === now ? undefined : { endsAt, detail: `${waits}, until ${endsAt.toISOString()}.` };
    }
    minute += Math.min(left, LONGEST_STEP);
  }
  return {
    detail: `${waits}: it is never day at once in all the time zones that the number may be in. ${advice}`,
  };
}

/** Gives nothing if it is outside `hours`, such as `21:00-08:00`, in every time zone that the number may be in. */
export function quietPeriodFor(number: string, hours: string, now: Date): QuietPeriod | undefined {
  const zones = zonesOf(number);
  const minute = Math.floor(now.getTime() / MINUTE_MS);
  const key = `${hours} ${minute} ${zones}`;
  if (!periods.has(key)) periods.set(key, { period: quietPeriodIn(zones, hours, minute) });
  return periods.get(key)?.period;
}
