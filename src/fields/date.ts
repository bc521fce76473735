import { z } from 'zod';
import { sql } from '../common/sql.js';
import { describeRange } from './bounds.js';
import { type Declared, declarer, KEY_OPTIONS, type KeyOptions } from './declare.js';
import { ValidationIssue } from './errors.js';
import type { FieldType, Literal, ValueType } from './field-type.js';
import { COMPARISONS } from './operators.js';
import { meansNoValue } from './parsing/cells.js';
import { A_DATE, dateOrdersOf, readDay } from './parsing/date-cells.js';
import { readDate, readDateTime } from './parsing/formats.js';
import { splitMoment } from './parsing/times.js';
import { ifText, primitive } from './primitive.js';
import { parsedBy } from './scalars.js';

export interface TimeOptions extends KeyOptions<string> {
  min?: string;
  max?: string;
}

/** A moment in OData, which may lack its seconds, or be finer than the millisecond that is stored. */
export function readInstant(literal: string): (Literal & { value: string }) | undefined {
  const value = readDateTime(literal.replace(/(T\d\d:\d\d)(?=[Z+-])/i, '$1:00'));
  return value ? { value, isAbove: /\.\d{3}0*[1-9]/.test(literal) } : undefined;
}

export const DATE = primitive({
  name: 'Date',
  expected: A_DATE,
  description: 'A calendar day, such as `2026-12-20`.',
  parse: parsedBy(ifText(readDate)),
  time: { rewind: (bound, age) => sql`(${bound} - (current_date - (now() - ${age})::date))` },
  read: ifText(readDate),
  convert: (text) => readDate(text.replace(/T00:00:00\.000Z$/, '')),
  postgres: 'date',
  select: (column) => `to_char(${column}::timestamp, 'YYYY-MM-DD')`,
  spareValue: `date '0001-01-01' + n`,
  operators: COMPARISONS,
  readLiteral({ text }) {
    const instant = readInstant(text);
    if (!instant) return { value: text };
    // A date stands for its midnight in UTC.
    const isAbove = instant.isAbove || !instant.value.endsWith('T00:00:00.000Z');
    return { value: instant.value.slice(0, 10), isAbove };
  },
  readText(text, _cell, context) {
    if (meansNoValue(text)) return null;
    const { day, time, offset } = splitMoment(text.trim());
    if (offset && !time.startsWith('00:00:00'))
      context.notice(`Times were dropped from ${context.name}. Each day is the one that was written.`);
    return readDay(offset ? day : text.trim(), context);
  },
  conventionsOf: dateOrdersOf,
  resembles: /\d.*[\s/.-].*\d|\d{8}/,
  cellFormat: 'date',
});

/** The declaration of a field whose values are points in time. */
export function timeFieldType(type: ValueType): FieldType<TimeOptions> {
  const aBound = z.custom(type.read, `must be ${type.expected}.`);
  return {
    options: { ...KEY_OPTIONS, min: aBound, max: aBound },
    argument: null,
    rules({ min, max }) {
      // In their stored form, these sort as text.
      const [earliest, latest] = [type.read(min), type.read(max)] as (string | undefined)[];
      return {
        type,
        min,
        max,
        allowsNoValue: Boolean(earliest && latest && earliest > latest),
        rule: min && !max ? `${min} or later.` : describeRange(min, max),
        clean(value: string) {
          if (earliest && value < earliest)
            return new ValidationIssue('TOO_SMALL', `cannot be before ${min}`, { min });
          if (latest && value > latest)
            return new ValidationIssue('TOO_BIG', `cannot be after ${max}`, { max });
          return value;
        },
      };
    },
  };
}

/** A calendar day, such as `2026-12-20`. */
export const date = declarer<TimeOptions, Declared<'date', string>>('date', timeFieldType(DATE));
