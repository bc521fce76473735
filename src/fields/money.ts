import { z } from 'zod';
import { describeRange, tooBig, tooSmall } from './bounds.js';
import { type Declared, declarer, KEY_OPTIONS, type KeyOptions } from './declare.js';
import { invalid } from './errors.js';
import { withoutTypeLetter } from './number.js';
import { COMPARISONS } from './operators.js';
import { compareDecimals, readDecimal, readPlainDecimal } from './parsing/formats.js';
import { NUMBER_CELLS } from './parsing/number-cells.js';
import { ifText, primitive } from './primitive.js';
import { parsedBy } from './scalars.js';

export interface MoneyOptions extends KeyOptions<string | number> {
  min?: number | string;
  max?: number | string;
}

const DIGITS = 15;
const PLACES = 4;
const MOST = `${'9'.repeat(DIGITS)}.${'9'.repeat(PLACES)}`;

const read = ifText(readDecimal);
const fromCode = (value: unknown): unknown => read(typeof value === 'number' ? String(value) : value);
const isRounded = (value: unknown): boolean =>
  typeof value === 'number' && Number(value.toPrecision(15)) !== value;

export const DECIMAL = primitive({
  ...NUMBER_CELLS,
  name: 'Decimal',
  expected: 'a decimal number such as "19.99"',
  description:
    'An exact number, answered as a string such as `"19.90"`. Give a string, or a number of up to 15 digits.',
  parse: parsedBy((value) => (isRounded(value) ? undefined : fromCode(value))),
  number: { isWhole: false, isMoney: true },
  read,
  fromCode,
  convert: readPlainDecimal,
  postgres: 'numeric',
  columnType: `numeric(${DIGITS + PLACES}, ${PLACES})`,
  select: (column) => `round(${column}, greatest(min_scale(${column}), 2))::text`,
  spareValue: '-n',
  operators: COMPARISONS,
  readLiteral: ({ text }) => ({ value: withoutTypeLetter(text) }),
});

const anAmount = z.custom(fromCode, 'must be an amount such as "19.99".');

/** An exact amount of 0 or more, with up to four decimal places. */
export const money = declarer<MoneyOptions, Declared<'money', string, 'value', string | number>>('money', {
  options: { ...KEY_OPTIONS, min: anAmount, max: anAmount },
  argument: null,
  rules({ min = 0, max }) {
    const exceedsMax = (value: string): boolean =>
      max !== undefined && compareDecimals(value, String(max)) > 0;
    return {
      type: DECIMAL,
      min,
      max,
      allowsNoValue: exceedsMax(String(min)),
      rule: `${describeRange(min, max)?.slice(0, -1)}, with up to ${DIGITS} digits before the point and ${PLACES} after it.`,
      clean(value: string) {
        const [whole = '', fraction = ''] = value.split('.');
        if (compareDecimals(value, String(min)) < 0) return tooSmall(min);
        if (exceedsMax(value)) return tooBig(max ?? MOST);
        if (whole.replace('-', '').length > DIGITS) return tooBig(MOST);
        if (fraction.length <= PLACES) return value;
        return invalid(`cannot have more than ${PLACES} decimal places`, { places: PLACES });
      },
    };
  },
});
