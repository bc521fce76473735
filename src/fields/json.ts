import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { isPlainObject, mapValues } from '../common/collections.js';
import { parseJson } from '../common/json.js';
import { sql } from '../common/sql.js';
import { grouped } from '../common/words.js';
import { tooLong } from './bounds.js';
import {
  aCount,
  COMMON_OPTIONS,
  type CommonOptions,
  type Declared,
  type Exactly,
  type NoOptions,
} from './declare.js';
import { type FieldError, invalid, labelOf, type Path, ValidationIssue } from './errors.js';
import type { FieldType, ValueType } from './field-type.js';
import { EQUALITY } from './operators.js';
import { isBlank, LongNumber, textOf, unreadable } from './parsing/cells.js';
import { isStorableText } from './parsing/formats.js';
import { lossIn } from './parsing/json-text.js';
import { ANY_JSON } from './scalars.js';

export type Json = string | number | boolean | null | readonly Json[] | { [key: string]: Json | undefined };

interface SchemaIssue {
  message: string;
  path?: readonly (PropertyKey | { key: PropertyKey })[];
}

/** What Marquee needs of a Standard Schema (standardschema.dev), such as zod's. */
interface StandardSchema<Input = unknown> {
  '~standard': {
    validate(value: unknown): { issues?: readonly SchemaIssue[] } | Promise<unknown>;
    types?: { input: Input };
  };
}

export interface JsonOptions extends CommonOptions {
  /** The value of a new record that is given none, and of the records that are there when the field is added. */
  default?: NonNullable<Json>;
  /** Its most bytes, written with no spaces. */
  max?: number;
  /** Checks each value that is written. The value is stored as it was given. */
  schema?: StandardSchema;
}

const MOST_BYTES = 10_000;
const DEEPEST = 64;
const MOST_ISSUES = 100;
const EXPECTED = `JSON of up to ${DEEPEST} levels, with finite numbers, and with no NUL or half of a surrogate pair`;

function isJson(value: unknown, depth = 0): boolean {
  if (typeof value === 'string') return isStorableText(value);
  if (value === null || typeof value === 'boolean' || Number.isFinite(value)) return true;
  if (typeof value !== 'object' || depth === DEEPEST) return false;
  if (Array.isArray(value)) return [...value].every((entry) => isJson(entry ?? null, depth + 1));
  if (!isPlainObject(value)) return false;
  return Object.entries(value).every(
    ([key, inner]) => isStorableText(key) && (inner === undefined || isJson(inner, depth + 1)),
  );
}

/** The copy has ordinary objects, and is nobody else's to change. */
function read(value: unknown): unknown {
  return isJson(value) ? JSON.parse(JSON.stringify(value)) : undefined;
}

function fromText(text: string): unknown {
  return read(parseJson(text));
}

function convert(text: string): unknown {
  const value = parseJson(text);
  if (value === undefined) return unreadable(text, 'JSON, in which text has double quotes');
  if (!isJson(value)) return invalid(`must be ${EXPECTED}`);
  const loss = lossIn(text);
  return loss ? invalid(loss) : value;
}

/** A value from a JSON file, in which long numbers have kept their digits. */
function withPlainNumbers(cell: unknown): unknown {
  let issue: ValidationIssue | undefined;
  const plain = (value: unknown, depth: number): unknown => {
    if (value instanceof LongNumber) {
      const number = convert(value.text);
      if (number instanceof ValidationIssue) issue ??= number;
      return number;
    }
    if (typeof value !== 'object' || value === null || depth > DEEPEST) return value;
    if (Array.isArray(value)) return value.map((entry) => plain(entry, depth + 1));
    return mapValues(value as Record<string, unknown>, (inner) => plain(inner, depth + 1));
  };
  const value = plain(cell ?? null, 0);
  return issue ?? value;
}

const JSON_VALUE: ValueType = {
  ...ANY_JSON,
  expected: EXPECTED,
  entry: null,
  choices: null,
  text: null,
  number: null,
  time: null,
  refersTo: null,
  read,
  fromCode: read,
  toText: (value) => JSON.stringify(value),
  fromText,
  convert,
  fromHistory: (json) => JSON.parse(json),
  postgres: 'jsonb',
  columnType: 'jsonb',
  select: (column) => column,
  selectText: (column) => `nullif(${column}, 'null')::text`,
  historyTexts: (json) => sql`array_remove(ARRAY[nullif(${json}, 'null')::text], NULL)`,
  size: { most: (max) => max, stored: (column) => `octet_length(${column}::text)` },
  spareValue: null,
  operators: {
    eq: EQUALITY.eq,
    ne: EQUALITY.ne,
    contains: {
      description: 'Has all the keys and entries of this, at any depth, with the same values.',
      test: (column, part) => sql`${column} @> ${part}`,
    },
  },
  isSortable: false,
  readLiteral: ({ text }) => ({ value: fromText(text) }),
  readCell(cell, { isJson }) {
    if (isJson) return withPlainNumbers(cell);
    return isBlank(cell) ? null : convert(textOf(cell) ?? '');
  },
  conventionsOf: null,
  resembles: /^\s*[[{]/,
  toCell: (value) => JSON.stringify(value),
  cellFormat: 'text',
};

/** What a schema finds wrong with one value. Each of its issues is a field error, at its own path. */
class SchemaIssues extends ValidationIssue {
  constructor(private readonly issues: readonly SchemaIssue[]) {
    super('INVALID', `does not fit its schema (${issues[0]?.message})`);
  }

  override allAt(path: Path): FieldError[] {
    return this.issues.slice(0, MOST_ISSUES).map(({ message, path: within = [] }) => {
      const keys = within.map((step) => (typeof step === 'object' ? step.key : step));
      const steps = keys.map((key) => (typeof key === 'number' ? key : String(key)));
      return {
        ...this.at([...path, ...steps]),
        message: `${[labelOf(path), ...steps].join('.')}: ${message}`,
      };
    });
  }
}

/** `schema` is only a mark in a process that has the model from the database, and not from the config. */
function issueWithSchema(
  value: unknown,
  schema: StandardSchema,
  initial: unknown,
): ValidationIssue | undefined {
  if (!schema['~standard']) {
    if (isDeepStrictEqual(value, read(initial))) return undefined;
    return invalid('has a schema, which cannot be checked without the config');
  }
  const result = schema['~standard'].validate(value);
  if (!(result instanceof Promise)) return result.issues && new SchemaIssues(result.issues);
  result.catch(() => {});
  return invalid('has a schema that is async or that threw. Make such a check in a validate hook');
}

type ValueOf<Given> = Given extends { schema: StandardSchema<infer Input> }
  ? NonNullable<Input>
  : NonNullable<Json>;

/** Any JSON value. Null is no value. */
export function json<const Given extends JsonOptions = NoOptions>(
  options?: Exactly<Given, JsonOptions>,
): NoInfer<Declared<'json', ValueOf<Given>> & Given> {
  // The database stores a declaration as JSON, which can only say that there is a schema.
  const standard = options?.schema?.['~standard'];
  const schema = standard && { schema: { '~standard': standard, toJSON: () => ({}) } };
  return { ...options, ...schema, type: 'json' } as never;
}

json.fieldType = {
  options: {
    ...COMMON_OPTIONS,
    default: z.unknown(),
    max: aCount,
    schema: z.custom(
      (schema) => typeof (schema as StandardSchema | null)?.['~standard']?.validate === 'function',
      "must be a Standard Schema, such as zod's.",
    ),
  },
  argument: null,
  rules(options) {
    const { max = MOST_BYTES, schema } = options;
    return {
      type: JSON_VALUE,
      max,
      rule: `JSON of up to ${grouped(max)} bytes${schema ? ', which must fit its schema' : ''}.`,
      clean(given: unknown) {
        if (!isJson(given)) return invalid(`must be ${EXPECTED}`);
        const text = JSON.stringify(given);
        if (Buffer.byteLength(text) > max) return tooLong(max, 'bytes');
        // The schema gets a copy of its own, since it may change what it checks.
        return (schema && issueWithSchema(JSON.parse(text), schema, options.default)) ?? JSON.parse(text);
      },
    };
  },
} satisfies FieldType<JsonOptions>;
