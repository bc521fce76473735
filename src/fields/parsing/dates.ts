import { readDate } from './formats.js';

export type DateOrder = 'dmy' | 'mdy';

interface DateReadings extends Partial<Record<DateOrder, string>> {
  lacksCentury?: true;
}

const fold = (word: string): string =>
  word
    .toLowerCase()
    .normalize('NFD')
    .replace(/[^a-z]/g, '');

const MONTH_NAMES = ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl'].flatMap((language) => {
  const format = new Intl.DateTimeFormat(language, { month: 'long', timeZone: 'UTC' });
  return Array.from({ length: 12 }, (_, index) => ({
    name: fold(format.format(Date.UTC(2000, index))),
    month: index + 1,
  }));
});

function monthNamed(word: string): number | undefined {
  const start = fold(word);
  const months = new Set(
    MONTH_NAMES.filter(({ name }) => start.length > 2 && name.startsWith(start)).map(({ month }) => month),
  );
  return months.size === 1 ? [...months][0] : undefined;
}

/** A time of day is dropped, unless it has a zone and so may fall on another day where it was written. */
const TIME =
  /(?:T|,? +)(?:\d{1,2}:\d{2}(?::\d{2}(?:\.\d+)?)?(?: ?[ap]m)?|00:00(?::00(?:\.0+)?)? ?(?:Z|UTC|[+-]\d{2}:?\d{2}))$/i;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;

/** What a date as people write it comes to under each order of day and month. Two-digit years start at `earliestYear`. */
export function dateReadings(written: string, earliestYear?: number): DateReadings {
  const text = written
    .normalize('NFKC')
    .replace(TIME, '')
    .replace(WEEKDAY, '')
    .replace(/^(\d{4})(\d{2})(\d{2})$/, '$1-$2-$3');
  const parts = text
    .replace(/(?<=\d)(st|nd|rd|th)\b/gi, '')
    .split(/(?:[\s/.,年月日-]|\b(?:of|de)\b)+/)
    .filter(Boolean);
  if (parts.length !== 3) return {};
  const [first, second, third] = parts as [string, string, string];
  const isYearFirst = /^\d{4}$/.test(first);
  const year = isYearFirst ? first : third;
  if (!/^(\d{2}|\d{4})$/.test(year)) return {};
  if (year.length === 2 && earliestYear === undefined) return { lacksCentury: true };
  const base = earliestYear ?? 0;
  const fullYear = year.length === 4 ? year : base + ((Number(year) - (base % 100) + 100) % 100);

  const date = (month: string, day: string): string | undefined =>
    readDate(`${fullYear}-${String(monthNamed(month) ?? month).padStart(2, '0')}-${day.padStart(2, '0')}`);
  if (!isYearFirst && /^\d+$/.test(first + second))
    return { dmy: date(second, first), mdy: date(first, second) };
  const only = isYearFirst ? date(second, third) : (date(first, second) ?? date(second, first));
  return { dmy: only, mdy: only };
}
