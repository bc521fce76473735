import { CURRENCIES } from './currencies.js';

export type DecimalMark = 'point' | 'comma';

const SIGN = String.raw`(?:[A-Z]{0,2}\p{Sc}|[A-Z]{3}|kr\.?|zł|Kč|Fr\.|円|元)`;
const AMOUNT = new RegExp(
  String.raw`^([+\-−]?) ?(${SIGN})? ?([+\-−]?)([\d.,' ’]*\d[.,]?(?:[eE][+-]?\d{1,3})?)(?:-(?<=[.,]-))? ?(${SIGN})?$`,
  'u',
);
const FORMS = {
  point: /^(\d*|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}|[1-9]\d{0,2}(?:[ '’]\d{3})+)(?:\.(\d*))?(?:e([+-]?\d+))?$/i,
  comma: /^(\d*|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,(\d*))?(?:e([+-]?\d+))?$/i,
};

interface NumberReadings extends Partial<Record<DecimalMark, string>> {
  currency?: string;
}

/** What a number as people write it comes to under each decimal mark, in plain digits. */
export function numberReadings(written: string): NumberReadings {
  if (/^\d+$/.test(written)) return { point: written, comma: written };
  const text = written.normalize('NFKC').replace(/\s/g, ' ');
  const isBracketed = /^\(.*\)$/.test(text);
  const [, outerSign = '', before, innerSign = '', digits = '', after] =
    AMOUNT.exec(isBracketed ? text.slice(1, -1) : text) ?? [];
  const currency = before ?? after;
  if (
    !digits ||
    (outerSign && innerSign) ||
    (/^[A-Z]{3}$/.test(currency ?? '') && !CURRENCIES.has(currency ?? ''))
  )
    return {};
  const sign = isBracketed || /[-−]/.test(outerSign + innerSign) ? '-' : '';
  const read = (mark: DecimalMark): string | undefined => {
    const [, whole, fraction = '', exponent = '0'] = FORMS[mark].exec(digits) ?? [];
    return whole === undefined
      ? undefined
      : sign + shifted(whole.replace(/\D/g, ''), fraction, Number(exponent));
  };
  return { point: read('point'), comma: read('comma'), currency };
}

function shifted(whole: string, fraction: string, places: number): string {
  const point = whole.length + places;
  const digits = '0'.repeat(Math.max(-point, 0)) + (whole + fraction).padEnd(point, '0');
  const after = digits.slice(Math.max(point, 0));
  return (digits.slice(0, Math.max(point, 0)) || '0') + (after && `.${after}`);
}
