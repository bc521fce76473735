// The functions that a config declares its fields with, and the types that follow from what they are given.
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
