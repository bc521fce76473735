// What can be wrong with one field, taken by itself.
import { z } from 'zod';
import { compareDecimals, readDecimal } from '../../fields/parsing/formats.js';
import { ValidationIssue } from '../../fields/validation-issue.js';
import type { Declaration, FieldType, OptionsByType } from '../../model/declarations.js';
import { LONGEST_INDEXED, makeField, type Place } from '../../model/field-types.js';
import { DATE, DATE_TIME, type ValueType } from '../../model/value-types.js';
import { aFlag, aText, ConfigError, checkShape, options, quoted } from './config-error.js';

/** A statement gives values under their names, to which a relation adds `Id`, and PostgreSQL cuts a name at 63 bytes. */
const LONGEST_NAME = 61;
const RESERVED = 'and or not id version createdAt updatedAt searchRank'.split(' ');

export const aName = aText
  .regex(/^[a-z]\w*$/, 'must start with a small letter, and hold only letters, digits and _.')
  .refine(isShort, 'is too long. Choose a shorter name.')
  .refine((name) => !(name in Object.prototype), 'is a name that every object has. Choose another.');
export const aFieldName = aName.refine(
  (name) => !RESERVED.includes(name),
  'is a name that Marquee needs on every kind. Choose another.',
);
export const aScope = aText.regex(
  /^(?!none$)[^\s,]+$/,
  'must be a name such as orders:read, with no space or comma.',
);

export function isShort(name: string): boolean {
  return name.length <= LONGEST_NAME;
}

const COUNT = 'must be a whole number, 1 or more.';
const count = z.number(COUNT).int(COUNT).min(1, COUNT);
const aNumber = z.number('must be a number.');
const amount = z.custom((value) => readDecimal(String(value)), 'must be an amount such as "19.99".');
const valueOfType = (type: ValueType): z.ZodType => z.custom(type.read, `must be ${type.expected}.`);
const texts = z.array(z.string('must be a list of texts.'), 'must be a list of texts.');
const choices = z
  .array(
    aText.regex(/^(?!__|(true|false|null)$)[A-Za-z_]\w*$/, {
      error: ({ input }) =>
        `cannot hold ${quoted(input)}, which GraphQL does not allow. Write each like IN_STOCK: letters, digits and _, with no digit first.`,
    }),
    "must be a list, as in choice(['NEW', 'USED']).",
  )
  .min(1, 'cannot be empty. List the choices.')
  .refine((values) => new Set(values).size === values.length, 'has a value twice. Take one out.');

const common = { description: aText, scope: aScope, aliases: texts, renamedFrom: aText, required: aFlag };
const single = { ...common, default: z.unknown(), index: aFlag, facet: aFlag };
const keyed = { ...single, unique: aFlag };
const address = { ...keyed, search: aFlag };

const OPTIONS: {
  [Type in FieldType]: Record<Exclude<keyof OptionsByType[Type], 'to' | 'values'>, z.ZodType>;
} = {
  text: {
    ...address,
    unique: z.union([aFlag, z.literal('ignoring case')], "must be true, false or 'ignoring case'."),
    min: z.literal(0).or(count),
    max: count,
  },
  number: { ...keyed, whole: aFlag, min: aNumber, above: aNumber, max: aNumber },
  money: { ...keyed, min: amount, max: amount },
  boolean: single,
  date: { ...keyed, min: valueOfType(DATE), max: valueOfType(DATE) },
  dateTime: { ...keyed, min: valueOfType(DATE_TIME), max: valueOfType(DATE_TIME) },
  choice: address,
  tags: { ...single, default: texts, search: aFlag, max: count },
  email: address,
  url: address,
  phone: address,
  image: common,
  relation: { ...common, unique: aFlag, many: aFlag, back: aFieldName, backDescription: aText },
};

/** `at` is the field's place in the config. */
export function checkField(given: unknown, place: Place, at: string): void {
  checkShape(aFieldName, place.name, at);
  const { type, ...rest } = { ...(given as Declaration) } as Declaration & Record<string, unknown>;
  if (!Object.hasOwn(OPTIONS, type))
    throw new ConfigError(`${at} must be made by calling one of ${Object.keys(OPTIONS).join('(), ')}().`);
  if (type === 'choice') checkShape(choices, rest.values, at);
  if (type === 'relation') checkShape(z.string("must name a kind, as in relation('Author')."), rest.to, at);
  const operand = { choice: 'values', relation: 'to' }[type as string];
  const chosen = Object.fromEntries(Object.entries(rest).filter(([key]) => key !== operand));
  checkShape(options(OPTIONS[type]).partial(), chosen, at);

  const conflict = conflictIn(given as Declaration, place);
  if (conflict) throw new ConfigError(`${at} ${conflict}`);
}

function conflictIn(declaration: Declaration, place: Place): string | undefined {
  const { type } = declaration;
  const { search, scope, unique, index, many, above } = { ...declaration } as Record<string, unknown>;
  const { min, max, default: initial } = makeField(declaration, place);
  if (search && scope)
    return 'has both search and a scope, so a search would give its values away. Take one out.';
  if (unique && many) return 'cannot be both unique and many. Take one out.';
  if (unique && initial !== undefined)
    return 'is unique and has a default, which only one record could take. Take one out.';
  if (type === 'text' && (unique || index) && Number(max) > LONGEST_INDEXED)
    return `is too long for an index. Lower max to ${LONGEST_INDEXED}, or take out ${unique ? 'unique' : 'index'}.`;
  if (max !== undefined && (Number(above) >= Number(max) || (min !== undefined && exceeds(type, min, max))))
    return `allows no value. Raise max, which is ${max}, or lower ${above === undefined ? 'min' : 'above'}.`;
  return initial instanceof ValidationIssue ? `has a default that ${initial.complaint}.` : undefined;
}

function exceeds(type: FieldType, min: number | string, max: number | string): boolean {
  if (type === 'money') return compareDecimals(String(min), String(max)) > 0;
  return typeof min === 'string' ? new Date(min) > new Date(max) : min > Number(max);
}
