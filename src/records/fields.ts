// A field is stated once, here. Its rule checks mutations and imports, and words its own description.
import type { Scope } from '../access/scopes.js';
import { isStorableText } from '../model/formats.js';
import { invalid, Problem, UNSTORABLE_TEXT } from '../model/problems.js';
import type { Settings } from '../settings.js';
import { grouped } from '../words.js';
import type { Kind } from './kind.js';
import { DATE, DECIMAL, FLOAT, ID, INTEGER, TAGS, TEXT, type ValueType } from './value-types.js';

export interface Field<Value = unknown> {
  type: ValueType;
  description: string;
  nullable: boolean;
  /** Checks and tidies a given value; null means that it is empty. Read-only fields have none. */
  clean?(value: NonNullable<Value>, settings: Settings): Value | null | Problem;
  /** What `clean` enforces, as a sentence. */
  rule?: string;
  /** For text, its most characters. */
  maxLength?: number;
  default?: Value;
  unique?: true | 'ignoring case';
  /** A scope that reading, writing, filtering and sorting need, beyond the kind's own. */
  scope?: Scope;
  /** The kinds whose ids it may hold. */
  references?(): readonly Kind[];
  /** For a field with no column: the SQL that gives it, from its row's alias, and the table that this reads. */
  computed?: { from: string; sql(row: string): string };
}

export type Fields = Record<string, Field>;
export type RowOf<Of extends Fields> = {
  [Name in keyof Of]: Of[Name] extends Field<infer Value> ? Value : never;
};

export type Options<Value> = Pick<Field<Value>, 'default' | 'unique' | 'scope'> & { required?: boolean };
/** A field that is neither required nor has a default can be null. */
export type FieldOf<Value, Given> = Field<
  Given extends { required: true } | { default: Value } ? Value : Value | null
>;

export function field<Value, const Given extends Options<Value>>(
  type: ValueType,
  description: string,
  options: Given,
  checks: Pick<Field<Value>, 'clean' | 'rule' | 'maxLength'>,
): FieldOf<Value, Given> {
  const nullable = !options.required && options.default === undefined;
  const { unique, scope } = options;
  return { type, description, nullable, default: options.default, unique, scope, ...checks } as FieldOf<
    Value,
    Given
  >;
}

/** A field that only Marquee writes. */
export function readOnly<Value>(
  type: ValueType,
  description: string,
  options: Partial<Pick<Field, 'nullable' | 'computed' | 'scope'>> = {},
): Field<Value> {
  return { type, description, nullable: false, ...options };
}

/** Refuses text that cannot be stored, or has more than `max` code points. */
export function checkText(text: string, max: number): string | null | Problem {
  if (!isStorableText(text)) return UNSTORABLE_TEXT;
  if (text.length > max && [...text].length > max) {
    return new Problem('TOO_LONG', `cannot be more than ${grouped(max)} characters`, { max });
  }
  return text || null;
}

export function cleanText(text: string, max: number): string | null | Problem {
  return checkText(text.trim().normalize('NFC'), max);
}

export function text<const Given extends Options<string> & { max: number }>(
  description: string,
  options: Given,
): FieldOf<string, Given> {
  return field<string, Given>(TEXT, description, options, {
    rule: `Up to ${grouped(options.max)} characters.`,
    maxLength: options.max,
    clean: (value) => cleanText(value, options.max),
  });
}

type Range = { max: number } & ({ min: number } | { above: number });

function checkRange(value: number, range: Range): Problem | undefined {
  if (value > range.max)
    return new Problem('TOO_BIG', `cannot be more than ${grouped(range.max)}`, { max: range.max });
  if ('above' in range) {
    const { above } = range;
    return value > above ? undefined : new Problem('TOO_SMALL', `must be above ${above}`, { above });
  }
  const { min } = range;
  return value >= min ? undefined : new Problem('TOO_SMALL', `cannot be less than ${min}`, { min });
}

export function number<const Given extends Options<number> & Range & { whole?: true }>(
  description: string,
  options: Given,
): FieldOf<number, Given> {
  const range: Range = options;
  return field<number, Given>(options.whole ? INTEGER : FLOAT, description, options, {
    rule: `${'above' in range ? `Above ${range.above}, up` : `From ${range.min}`} to ${grouped(range.max)}.`,
    clean: (value) => checkRange(value, range) ?? value,
  });
}

const MONEY_DIGITS = 15;
const MONEY_PLACES = 4;

export function money<const Given extends Options<string>>(
  description: string,
  options: Given,
): FieldOf<string, Given> {
  return field<string, Given>(DECIMAL, description, options, {
    rule: `0 or more, with up to ${MONEY_DIGITS} digits before the point and ${MONEY_PLACES} after it.`,
    clean(value) {
      const [whole = '', fraction = ''] = value.split('.');
      const max = `${'9'.repeat(MONEY_DIGITS)}.${'9'.repeat(MONEY_PLACES)}`;
      if (whole.startsWith('-')) return new Problem('TOO_SMALL', 'cannot be less than 0', { min: 0 });
      if (whole.length > MONEY_DIGITS) return new Problem('TOO_BIG', `cannot be more than ${max}`, { max });
      if (fraction.length <= MONEY_PLACES) return value;
      return invalid(`cannot have more than ${MONEY_PLACES} decimal places`, { places: MONEY_PLACES });
    },
  });
}

export function date(description: string): Field<string | null> {
  return { type: DATE, description, nullable: true, clean: (value) => value };
}

const TAG_LENGTH = 100;
const TAG_COUNT = 100;

export function tags(description: string): Field<string[]> {
  return {
    type: TAGS,
    description,
    nullable: false,
    default: [],
    rule: `Up to ${TAG_COUNT} tags of up to ${TAG_LENGTH} characters. Empty and repeated ones are dropped.`,
    clean(values) {
      const cleaned = values.map((value) => cleanText(value, TAG_LENGTH));
      const kept = [...new Set(cleaned.filter((tag) => typeof tag === 'string'))];
      if (kept.length > TAG_COUNT) return tooMany(TAG_COUNT);
      return cleaned.find((tag) => tag instanceof Problem) ?? kept;
    },
  };
}

export function tooMany(max: number): Problem {
  return new Problem('TOO_LONG', `cannot have more than ${grouped(max)} entries`, { max });
}

export function reference(description: string, references: () => readonly Kind[]): Field<string | null> {
  // An empty choice in a form means none.
  return {
    type: ID,
    description,
    nullable: true,
    references,
    clean: (id) => (isStorableText(id) ? id || null : UNSTORABLE_TEXT),
  };
}

/** The description of a field where it is written: what it is, then what it must be. */
export function describeInput({ description, rule, unique, default: initial }: Field): string {
  const uniqueness = unique && (unique === true ? 'Unique.' : `Unique, ${unique}.`);
  const fallback = initial !== undefined && `Starts as \`${JSON.stringify(initial)}\`.`;
  return [description, rule, uniqueness, fallback].filter(Boolean).join(' ');
}
