import { z } from 'zod';
import { capitalized, grouped } from '../common/words.js';
import { tooLong, tooSmall } from './bounds.js';
import { aCount, aFlag, type Declared, declarer, SEARCH_OPTIONS, type SearchOptions } from './declare.js';
import { invalid, UNSTORABLE_TEXT, type ValidationIssue } from './errors.js';
import type { Rules, ValueType } from './field-type.js';
import { COMPARISONS, TEXT_MATCHING } from './operators.js';
import { isShortened } from './parsing/cells.js';
import { isStorableText } from './parsing/formats.js';
import { ifText, primitive } from './primitive.js';
import { BUILT_IN_SCALARS } from './scalars.js';

export interface TextOptions extends Omit<SearchOptions, 'unique'> {
  unique?: boolean | 'ignoring case';
  /** Its fewest characters. */
  min?: number;
  /** Its most characters. */
  max?: number;
}

/** Longer text may not fit in an index. */
export const LONGEST_INDEXED = 500;
export const LONGEST_TEXT = 10_000;

const SHORTENED = invalid(
  'was shortened by a spreadsheet, which lost digits. Format the column as text, and enter it again',
);

export const TEXT = primitive({
  ...BUILT_IN_SCALARS.String,
  text: { isFree: true, isPhoneNumber: false },
  read: ifText((text) => (isStorableText(text) ? text : undefined)),
  postgres: 'text',
  columnType: 'text COLLATE "und-x-icu"',
  // PostgreSQL knows a long text's length without reading it.
  size: { most: (max) => max, stored: (column) => `octet_length(${column})` },
  spareValue: `' ' || n`,
  operators: { ...COMPARISONS, ...TEXT_MATCHING },
  readLiteral: ({ text, isQuoted }) => ({ value: isQuoted ? text : undefined }),
  readText: (text, cell, { field }) => (field.unique && isShortened(cell) ? SHORTENED : text),
});

/** Text, which is trimmed. Empty text is null. */
export const text = declarer<TextOptions, Declared<'text', string>>('text', {
  options: {
    ...SEARCH_OPTIONS,
    unique: z.union([aFlag, z.literal('ignoring case')], "must be true, false or 'ignoring case'."),
    min: z.literal(0).or(aCount),
    max: aCount,
  },
  argument: null,
  rules({ min, unique, index, max: given }, { isDisplayName }) {
    const max = given ?? (unique || index || isDisplayName ? LONGEST_INDEXED : LONGEST_TEXT);
    return {
      type: TEXT,
      min,
      max,
      allowsNoValue: (min ?? 0) > max,
      rule: `${min ? `From ${grouped(min)}` : 'Up'} to ${grouped(max)} characters.`,
      clean(value: string) {
        const text = cleanText(value, max);
        return min && typeof text === 'string' && [...text].length < min
          ? tooSmall(min, ' characters')
          : text;
      },
    };
  },
});

const ADDRESS: ValueType = { ...TEXT, text: { isFree: false, isPhoneNumber: false } };

/** The rules of text that must have a form. */
export function addressRules(max: number, form: string, isWellFormed: (text: string) => boolean): Rules {
  return {
    type: ADDRESS,
    max,
    rule: `${capitalized(form)}.`,
    clean(value: string) {
      const text = cleanText(value, max);
      return typeof text !== 'string' || isWellFormed(text) ? text : invalid(`must be ${form}`);
    },
  };
}

/** Refuses text that cannot be stored, or has more than `max` code points. */
export function checkText(text: string, max: number): string | null | ValidationIssue {
  if (!isStorableText(text)) return UNSTORABLE_TEXT;
  if (text.length > max && [...text].length > max) return tooLong(max, 'characters');
  return text || null;
}

export function cleanText(text: string, max: number): string | null | ValidationIssue {
  return checkText(text.trim().normalize('NFC'), max);
}
