// What each type of field is stored as, and the rule that its values must pass.
import { capitalized, grouped, inWords } from '../common/words.js';
import { cleanText, type Field, tooMany } from '../fields/field.js';
import { compareDecimals, isStorableText, readDecimal } from '../fields/parsing/formats.js';
import { readPhone } from '../fields/parsing/phones.js';
import { invalid, UNSTORABLE_TEXT, ValidationIssue } from '../fields/validation-issue.js';
import type { Declaration, FieldType, OptionsByType, TimeOptions } from './declarations.js';
import * as types from './value-types.js';

// biome-ignore lint/suspicious/noExplicitAny: each rule takes the values of its own type.
type Rules = Pick<Field<any>, 'type' | 'clean' | 'rule' | 'min' | 'max' | 'references'>;

/** Where a field stands, which some of its defaults depend on. */
export interface Place {
  kindName: string;
  name: string;
  isDisplayName?: boolean;
}

/** Longer text may not fit in an index. */
export const LONGEST_INDEXED = 500;
export const LONGEST_TEXT = 10_000;
const TAG_LENGTH = 100;
const TAG_COUNT = 100;
const MOST_RELATED = 1000;
const MONEY_DIGITS = 15;
const MONEY_PLACES = 4;
const MOST_MONEY = `${'9'.repeat(MONEY_DIGITS)}.${'9'.repeat(MONEY_PLACES)}`;

const shown = (bound: number | string): string => (typeof bound === 'number' ? grouped(bound) : bound);
const tooSmall = (min: number | string): ValidationIssue =>
  new ValidationIssue('TOO_SMALL', `cannot be less than ${shown(min)}`, { min });
const tooBig = (max: number | string): ValidationIssue =>
  new ValidationIssue('TOO_BIG', `cannot be more than ${shown(max)}`, { max });

function describeRange(min?: number | string, max?: number | string): string | undefined {
  if (min === undefined) return max === undefined ? undefined : `Up to ${shown(max)}.`;
  return max === undefined ? `${shown(min)} or more.` : `From ${shown(min)} to ${shown(max)}.`;
}

function time(type: types.ValueType, { min, max }: TimeOptions): Rules {
  // In their stored form, these sort as text.
  const [earliest, latest] = [type.read(min), type.read(max)] as (string | undefined)[];
  return {
    type,
    min,
    max,
    rule: min && !max ? `${min} or later.` : describeRange(min, max),
    clean(value: string) {
      if (earliest && value < earliest)
        return new ValidationIssue('TOO_SMALL', `cannot be before ${min}`, { min });
      return latest && value > latest
        ? new ValidationIssue('TOO_BIG', `cannot be after ${max}`, { max })
        : value;
    },
  };
}

function formed(max: number, form: string, isWellFormed: (text: string) => boolean): Rules {
  return {
    type: types.TEXT,
    max,
    rule: `${capitalized(form)}.`,
    clean(value: string) {
      const text = cleanText(value, max);
      return typeof text !== 'string' || isWellFormed(text) ? text : invalid(`must be ${form}`);
    },
  };
}

const RULES: { [Type in FieldType]: (options: OptionsByType[Type], place: Place) => Rules } = {
  text({ min, unique, index, max: given }, { isDisplayName }) {
    const max = given ?? (unique || index || isDisplayName ? LONGEST_INDEXED : LONGEST_TEXT);
    return {
      type: types.TEXT,
      min,
      max,
      rule: `${min ? `From ${grouped(min)}` : 'Up'} to ${grouped(max)} characters.`,
      clean(value: string) {
        const text = cleanText(value, max);
        if (!min || typeof text !== 'string' || [...text].length >= min) return text;
        return new ValidationIssue('TOO_SMALL', `cannot be less than ${grouped(min)} characters`, { min });
      },
    };
  },

  number: ({ whole, min, above, max }) => ({
    type: whole ? types.INTEGER : types.FLOAT,
    min,
    max,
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

  money: ({ min = 0, max }) => ({
    type: types.DECIMAL,
    min,
    max,
    rule: `${describeRange(min, max)?.slice(0, -1)}, with up to ${MONEY_DIGITS} digits before the point and ${MONEY_PLACES} after it.`,
    clean(value: string) {
      const [whole = '', fraction = ''] = value.split('.');
      if (compareDecimals(value, String(min)) < 0) return tooSmall(min);
      if (max !== undefined && compareDecimals(value, String(max)) > 0) return tooBig(max);
      if (whole.replace('-', '').length > MONEY_DIGITS) return tooBig(MOST_MONEY);
      if (fraction.length <= MONEY_PLACES) return value;
      return invalid(`cannot have more than ${MONEY_PLACES} decimal places`, { places: MONEY_PLACES });
    },
  }),

  boolean: () => ({ type: types.BOOLEAN, clean: (value: boolean) => value }),
  date: (options) => time(types.DATE, options),
  dateTime: (options) => time(types.DATE_TIME, options),

  choice({ values }, { kindName, name }) {
    const described = values.map((value) => [value, `${capitalized(inWords(value))}.`]);
    const type = types.enumeration(
      kindName + capitalized(name),
      `The choices for ${kindName}.${name}.`,
      Object.fromEntries(described),
    );
    return { type, clean: (value: string) => type.read(value) ?? invalid(`must be ${type.expected}`) };
  },

  tags: ({ max = TAG_COUNT, required }) => ({
    type: types.TAGS,
    max,
    rule: `Up to ${max} tags of up to ${TAG_LENGTH} characters. Empty and repeated ones are dropped.`,
    clean(values: string[]) {
      const cleaned = values.map((value) => cleanText(value, TAG_LENGTH));
      const kept = [...new Set(cleaned.filter((tag) => typeof tag === 'string'))];
      if (kept.length > max) return tooMany(max);
      return (
        cleaned.find((tag) => tag instanceof ValidationIssue) ?? (required && kept.length === 0 ? null : kept)
      );
    },
  }),

  email: () =>
    formed(254, 'an address such as ada@example.com', (text) =>
      /^[^\s@,;<>]+@[^\s@,;<>.]+(\.[^\s@,;<>.]+)+$/.test(text),
    ),

  url: ({ unique, index }) =>
    formed(
      unique || index ? LONGEST_INDEXED : 2000,
      'an address such as https://example.com',
      (text) => /^https?:\/\/\S+$/i.test(text) && URL.canParse(text),
    ),

  phone: () => ({
    type: types.TEXT,
    rule: 'Any common spelling. It needs its country code unless `MARQUEE_PHONE_REGION` is set.',
    clean: (value: string, { phoneRegion }) => (value.trim() === '' ? null : readPhone(value, phoneRegion)),
  }),

  image: () => ({ type: types.ID, rule: 'An id that `POST /images` gave.', clean: cleanId }),

  relation({ to, many, required }) {
    // An empty choice in a form means none.
    if (!many) return { type: types.ID, references: [to], clean: cleanId };
    return {
      type: types.IDS,
      references: [to],
      max: MOST_RELATED,
      rule: `Up to ${grouped(MOST_RELATED)} ids. A given list replaces the old one.`,
      clean(ids: string[]) {
        const kept = [...new Set(ids)];
        if (kept.length > MOST_RELATED) return tooMany(MOST_RELATED);
        if (!kept.every(isStorableText)) return UNSTORABLE_TEXT;
        return required && kept.length === 0 ? null : kept;
      },
    };
  },
};

export const FIELD_TYPES = Object.keys(RULES) as FieldType[];

export function cleanId(id: string): string | null | ValidationIssue {
  return isStorableText(id) ? id || null : UNSTORABLE_TEXT;
}

/** The name under which a record holds a declared field: `editorId` for the relation `editor`. */
export function storedName(name: string, declaration: Declaration): string {
  const holdsId = declaration.type === 'image' || (declaration.type === 'relation' && !declaration.many);
  return holdsId ? `${name}Id` : name;
}

export function makeField(declaration: Declaration, place: Place): Field {
  const rules = RULES[declaration.type](declaration as never, place);
  const { required, scope } = declaration;
  const given = ('default' in declaration ? declaration.default : undefined) ?? undefined;
  const initial =
    given === undefined ? (rules.type.entry && !required ? [] : undefined) : readDefault(rules, given);
  const isId = storedName(place.name, declaration) !== place.name;
  return {
    ...rules,
    description: isId
      ? `The id of its ${inWords(place.name)}.`
      : (declaration.description ?? `Its ${inWords(place.name)}.`),
    nullable: !required && initial === undefined,
    default: initial,
    unique: ('unique' in declaration && declaration.unique) || undefined,
    scope,
    declared: { ...declaration, name: place.name },
  };
}

/** A default in its stored form, or the `Problem` with it. */
function readDefault({ type, clean }: Rules, given: unknown): unknown {
  const value = type === types.DECIMAL ? readDecimal(String(given)) : type.entry ? given : type.read(given);
  if (value === undefined) return invalid(`must be ${type.expected}`);
  return clean?.(value, {}) ?? invalid('cannot be empty');
}
