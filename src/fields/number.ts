import { z } from 'zod';
import { grouped } from '../common/words.js';
import { describeRange, tooBig, tooSmall } from './bounds.js';
import { aFlag, type Declared, declarer, KEY_OPTIONS, type KeyOptions } from './declare.js';
import { ValidationIssue } from './errors.js';
import type { ValueType } from './field-type.js';
import { COMPARISONS } from './operators.js';
import { readDecimal, readPlainDecimal } from './parsing/formats.js';
import { NUMBER_CELLS } from './parsing/number-cells.js';
import { primitive } from './primitive.js';
import { BUILT_IN_SCALARS, type Scalar } from './scalars.js';

export interface NumberOptions extends KeyOptions<number> {
  whole?: boolean;
  min?: number;
  /** A lower bound that is not itself allowed. */
  above?: number;
  max?: number;
}

/** In OData, a last letter names a number's type, as in 1.5M. */
export function withoutTypeLetter(literal: string): string {
  return literal.replace(/^([+-]?[\d.]+(?:e[+-]?\d+)?)[mdfl]$/i, '$1');
}

function numberType(scalar: Scalar, postgres: string, isWhole: boolean): ValueType {
  const read = (value: unknown): unknown => {
    const fits = typeof value === 'number' && (isWhole ? (value | 0) === value : Number.isFinite(value));
    return fits ? value : undefined;
  };
  return primitive({
    ...scalar,
    ...NUMBER_CELLS,
    number: { isWhole, isMoney: false },
    read,
    fromText: (text) => read(Number(text)),
    convert(text) {
      const [number, decimal] = [Number(text), readPlainDecimal(text)];
      const isExact = String(number) === text || (decimal && decimal === readDecimal(String(number)));
      return isExact ? read(number) : undefined;
    },
    postgres,
    spareValue: '-n',
    operators: COMPARISONS,
    readLiteral({ text, isQuoted }) {
      const value = isQuoted || !/\d/.test(text) ? Number.NaN : Number(withoutTypeLetter(text));
      return isWhole ? { value: Math.floor(value), isAbove: !Number.isInteger(value) } : { value };
    },
  });
}

export const INTEGER = numberType(BUILT_IN_SCALARS.Int, 'integer', true);

export const FLOAT: ValueType = {
  ...numberType(BUILT_IN_SCALARS.Float, 'float8', false),
  // PostgreSQL alone would write 5e-05 and 1e+15.
  selectText: (column) => `CASE WHEN ${column} = 0 OR abs(${column}) >= 1e-6 AND abs(${column}) < 1e21
    THEN ${column}::text::numeric::text ELSE replace(${column}::text, 'e-0', 'e-') END`,
};

const aNumber = z.number('must be a number.');

export const number = declarer<NumberOptions, Declared<'number', number>>('number', {
  options: { ...KEY_OPTIONS, whole: aFlag, min: aNumber, above: aNumber, max: aNumber },
  argument: null,
  rules: ({ whole, min, above, max }) => ({
    type: whole ? INTEGER : FLOAT,
    min,
    above,
    max,
    allowsNoValue: Number(min) > Number(max) || Number(above) >= Number(max),
    rule:
      above === undefined
        ? describeRange(min, max)
        : `Above ${above}${max === undefined ? '' : `, up to ${grouped(max)}`}.`,
    clean(value: number) {
      if (max !== undefined && value > max) return tooBig(max);
      if (above !== undefined && value <= above)
        return new ValidationIssue('TOO_SMALL', `must be above ${above}`, { above });
      return min !== undefined && value < min ? tooSmall(min) : value;
    },
  }),
});
