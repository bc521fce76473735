// How a config declares fields: the functions, the types that follow from them, and the options that they share.
import { z } from 'zod';
import type { FieldType } from './field-type.js';

/** Options that keep their exact types, among which an unknown one is an error. */
export type Exactly<Given, Known> = Given & Record<Exclude<keyof Given, keyof Known>, never>;
export type NoOptions = Record<never, never>;

/** What a declared field holds. A list is never null, and an id is held under a name such as `editorId`. */
export interface Declared<Type, Value, Form extends 'value' | 'list' | 'id' = 'value', Input = Value> {
  type: Type;
  /** Only for the type checker. */
  '~types'?: { value: Value; form: Form; input: Input };
}

/** The function of a type that takes only options. */
export function declarer<Options, Result extends { type: string }>(
  type: Result['type'],
  fieldType: FieldType<Options>,
) {
  const declare = <const Given extends Options = NoOptions & Options>(options?: Exactly<Given, Options>) =>
    ({ ...options, type }) as unknown as Result & NoInfer<Given>;
  return Object.assign(declare, { fieldType });
}

type TypesOf<Field> = Field extends {
  '~types'?: infer Types extends Record<'value' | 'form' | 'input', unknown>;
}
  ? Types
  : never;

type Emptiness<Field> = Field extends { required: true } | { default: NonNullable<unknown> }
  ? never
  : TypesOf<Field>['form'] extends 'list'
    ? never
    : null;

type StoredName<Field, Name extends string> = Field extends { type: string }
  ? TypesOf<Field>['form'] extends 'id'
    ? `${Name}Id`
    : Name
  : Name;

/** The values of a record with these fields. */
export type ValuesOf<Fields> = {
  [Name in keyof Fields & string as StoredName<Fields[Name], Name>]: Fields[Name] extends { type: string }
    ? TypesOf<Fields[Name]>['value'] | Emptiness<Fields[Name]>
    : Fields[Name] extends { holds?: infer Value }
      ? Value
      : never;
};

/** What a new record with these fields can be given. */
export type InputOf<Fields> = {
  [Name in keyof Fields & string as Fields[Name] extends { type: string }
    ? StoredName<Fields[Name], Name>
    : never]?: TypesOf<Fields[Name]>['input'] | Emptiness<Fields[Name]>;
} & {
  [Name in keyof Fields & string as Fields[Name] extends { required: true; type: string; default?: undefined }
    ? StoredName<Fields[Name], Name>
    : never]: TypesOf<Fields[Name]>['input'];
};

export interface CommonOptions {
  /** Shown in the schema, and in the console. */
  description?: string;
  /** A scope that reading, writing, filtering and sorting by it need, beyond the kind's own. */
  scope?: string;
  /** Other headers that its column may have in a file. */
  aliases?: readonly string[];
  /** Its earlier name, whose data it takes over. */
  renamedFrom?: string;
  required?: boolean;
}

export interface ValueOptions<Value> extends CommonOptions {
  /** The value of a new record that is given none, and of the records that are there when the field is added. */
  default?: Value;
  /** Makes filtering and sorting by it quick in a large table. */
  index?: boolean;
  /** Lets `facets { values }` count its values. */
  facet?: boolean;
}

export interface KeyOptions<Value> extends ValueOptions<Value> {
  unique?: boolean;
}

export interface SearchOptions<Value = string> extends KeyOptions<Value> {
  /** Includes it in the kind's `search`. */
  search?: boolean;
}

/** A statement gives values under their names, to which a relation adds `Id`, and PostgreSQL cuts a name at 63 bytes. */
const LONGEST_NAME = 61;
const RESERVED = 'and or not id version createdAt updatedAt searchRank'.split(' ');
const COUNT = 'must be a whole number, 1 or more.';

export const aFlag = z.boolean('must be true or false.');
export const aText = z.string('must be text.');
export const aCount = z.number(COUNT).int(COUNT).min(1, COUNT);
export const someTexts = z.array(z.string('must be a list of texts.'), 'must be a list of texts.');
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

export const COMMON_OPTIONS = {
  description: aText,
  scope: aScope,
  aliases: someTexts,
  renamedFrom: aText,
  required: aFlag,
};
export const VALUE_OPTIONS = { ...COMMON_OPTIONS, default: z.unknown(), index: aFlag, facet: aFlag };
export const KEY_OPTIONS = { ...VALUE_OPTIONS, unique: aFlag };
export const SEARCH_OPTIONS = { ...KEY_OPTIONS, search: aFlag };
