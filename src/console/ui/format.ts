const NUMBER = new Intl.NumberFormat(undefined, { maximumFractionDigits: 2 });
const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
// A day has no time zone. `Date` reads it as UTC, so it must be shown as UTC.
const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeZone: 'UTC' });

export const formatNumber = (value: number): string => NUMBER.format(value);
export const formatTime = (time: string): string => TIME.format(new Date(time));
export const formatDay = (day: string): string => DAY.format(new Date(day));
export const capitalize = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${formatNumber(count)} ${count === 1 ? noun : plural}`;
}

export function splitAtCommas(text: string): string[] {
  return text
    .split(',')
    .map((each) => each.trim())
    .filter(Boolean);
}
