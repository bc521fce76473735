import { LRUCache } from 'lru-cache';
import { zonesOf } from './zones.js';

/** Why a broadcast may not go to a number now. */
export interface Night {
  /** When it is next day wherever the number may be, if such a time is known. */
  morning?: Date;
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
const nights = new LRUCache<string, { night?: Night }>({ max: 1000 });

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

function nightIn(zones: string[], hours: string, now: number): Night | undefined {
  const waits = `It waits because of the quiet hours, ${hours}`;
  const advice = 'A single message would go.';
  if (zones.length === 0 || !zones.every(isKnown))
    return { detail: `${waits}: the number's time zone is unknown. ${advice}` };
  for (let minute = now; minute < now + 2 * DAY; ) {
    const left = Math.max(...zones.map((zone) => minutesLeft(hours, zone, minute)));
    if (left === 0) {
      const morning = new Date(minute * MINUTE_MS);
      return minute === now ? undefined : { morning, detail: `${waits}, until ${morning.toISOString()}.` };
    }
    minute += Math.min(left, LONGEST_STEP);
  }
  return {
    detail: `${waits}: it is never day at once in all the time zones that the number may be in. ${advice}`,
  };
}

/** Gives nothing if it is outside `hours`, such as `21:00-08:00`, in every time zone that the number may be in. */
export function nightFor(number: string, hours: string, now: Date): Night | undefined {
  const zones = zonesOf(number);
  const minute = Math.floor(now.getTime() / MINUTE_MS);
  const key = `${hours} ${minute} ${zones}`;
  if (!nights.has(key)) nights.set(key, { night: nightIn(zones, hours, minute) });
  return nights.get(key)?.night;
}
