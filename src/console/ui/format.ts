const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
// A day has no time zone. `Date` reads it as UTC, so it must be shown as UTC.
const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeZone: 'UTC' });

export const formatNumber = (
  value: number,
  options: Intl.NumberFormatOptions = { maximumFractionDigits: 2 },
): string => value.toLocaleString(undefined, options);
export const formatTime = (time: string): string => formatWith(TIME, time);
export const formatDay = (day: string): string => formatWith(DAY, day);
export const daysAgo = (days: number): string =>
  new Date(new Date().setHours(-24 * days, 0, 0, 0)).toISOString();
export const capitalize = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** An address or an old change can hold what is no date. */
function formatWith(format: Intl.DateTimeFormat, text: string): string {
  return Number.isNaN(Date.parse(text)) ? text : format.format(new Date(text));
}

/** The time of day for today, and the date for any other day. */
export function formatRecent(time: string): string {
  const isToday = time >= daysAgo(0);
  return new Date(time).toLocaleString(
    undefined,
    isToday ? { timeStyle: 'short' } : { month: 'short', day: 'numeric' },
  );
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${formatNumber(count)} ${count === 1 ? noun : plural}`;
}

export function splitAtCommas(text: string): string[] {
  return text
    .split(',')
    .map((each) => each.trim())
    .filter(Boolean);
}
