// What a workbook's number formats make of a number.

import { isDateFormat, isValidFormat, format as show } from 'numfmt';
import { NumberCell } from '../../../fields/parsing/cells.js';
import { numberReadings } from '../../../fields/parsing/numbers.js';

const DAY_MS = 86_400_000;
const BUILT_IN_DATES = [
  [14, 17],
  [22, 22],
  [27, 31],
  [34, 36],
  [50, 58],
] as const;
/** Other built-in formats only round or group digits, or depend on the reader's country. */
const BUILT_IN_PATTERNS: Record<number, string> = {
  2: '0.00',
  9: '0%',
  10: '0.00%',
  18: 'h:mm AM/PM',
  19: 'h:mm:ss AM/PM',
  20: 'h:mm',
  21: 'h:mm:ss',
  45: 'mm:ss',
  46: '[h]:mm:ss',
};

/** `format` is a pattern, or the id of a built-in one. */
export function numberReader(
  format: string | number,
  startsIn1904: boolean,
): ((value: number) => NumberCell) | undefined {
  const pattern = typeof format === 'string' ? format : BUILT_IN_PATTERNS[format];
  if (pattern === undefined)
    return BUILT_IN_DATES.some(([from, to]) => Number(format) >= from && Number(format) <= to)
      ? dateReader(startsIn1904)
      : undefined;
  const codes = pattern.replace(/"[^"]*"|\\.|\[[^\]]*\]/g, '');
  if (!isValidFormat(pattern) || /^(general|@)$|E[+-]/i.test(codes)) return undefined;
  const isTime = isDateFormat(pattern) && /[hs]/i.test(codes) && !/[dy]/i.test(codes);
  if (isDateFormat(pattern) && !isTime) return dateReader(startsIn1904);
  const shown = (value: number): string =>
    show(pattern, value, { throws: false }).replace(/\s+/g, ' ').trim();
  const { currency } = numberReadings(shown(1));
  const scale = codes.includes('%') ? 'a percentage' : isTime ? 'a time' : undefined;
  return (value) => new NumberCell(value, { shown: () => shown(value), currency, scale });
}

function dateReader(startsIn1904: boolean): (value: number) => NumberCell {
  return (value) => {
    // Excel counts a 29 February 1900, which never was.
    const dayZero = startsIn1904
      ? Date.UTC(1904, 0, 1)
      : Date.UTC(1899, 11, value >= 1 && value < 60 ? 31 : 30);
    return new NumberCell(value, {
      moment: new Date(dayZero + Math.round(value * DAY_MS)).toJSON()?.slice(0, -1),
    });
  };
}
