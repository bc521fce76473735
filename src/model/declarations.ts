// The functions that a config declares its fields with. They only note what they are given, as plain data.

interface Common {
  /** Shown in the schema, and in the console. */
  description?: string;
  /** A scope that reading, writing, filtering and sorting by it need, beyond the kind's own. */
  scope?: string;
  /** Other headers that its column may have in a file. */
  aliases?: readonly string[];
  /** Its earlier name, whose data it takes over. */
  renamedFrom?: string;
}

interface Single<Value> extends Common {
  required?: boolean;
  /** The value of a new record that is given none, and of the records that are there when the field is added. */
  default?: Value;
  /** Makes filtering and sorting by it quick in a large table. */
  index?: boolean;
  /** Lets `facets { values }` count its values. */
  facet?: boolean;
}

interface Unique {
  unique?: boolean;
}

interface Searchable {
  /** Includes it in the kind's `search`. */
  search?: boolean;
}

export interface TextOptions extends Single<string>, Searchable {
  unique?: boolean | 'ignoring case';
  /** Its fewest characters. */
  min?: number;
  /** Its most characters. */
  max?: number;
}

export interface NumberOptions extends Single<number>, Unique {
  whole?: boolean;
  min?: number;
  /** A lower bound that is not itself allowed. */
  above?: number;
  max?: number;
}

export interface MoneyOptions extends Single<string | number>, Unique {
  min?: number | string;
  max?: number | string;
}

export interface TimeOptions extends Single<string>, Unique {
  min?: string;
  max?: string;
}

export interface AddressOptions extends Single<string>, Unique, Searchable {}

export interface TagsOptions
  extends Common,
    Searchable,
    Pick<Single<unknown>, 'required' | 'facet' | 'index'> {
  default?: readonly string[];
  /** How many tags it may have. */
  max?: number;
}

export interface RelationOptions extends Common, Unique {
  required?: boolean;
  /** Relates it to a list of records, and not to one. */
  many?: boolean;
  /** The name of the list that leads back from the other kind. By default, this kind's plural. */
  back?: string;
  /** That list's description. */
  backDescription?: string;
}

export interface ImageOptions extends Common {
  required?: boolean;
}

export interface ChoiceOptions<Value extends string = string> extends Single<Value>, Unique, Searchable {}

/** The options of each type of field. */
export interface OptionsByType {
  text: TextOptions;
  number: NumberOptions;
  money: MoneyOptions;
  boolean: Single<boolean>;
  date: TimeOptions;
  dateTime: TimeOptions;
  choice: ChoiceOptions & { values: readonly string[] };
  tags: TagsOptions;
  email: AddressOptions;
  url: AddressOptions;
  phone: AddressOptions;
  image: ImageOptions;
  relation: RelationOptions & { to: string };
}

export type FieldType = keyof OptionsByType;
export type Declaration = { [Type in FieldType]: { type: Type } & OptionsByType[Type] }[FieldType];

/** Options that keep their exact types, among which an unknown one is an error. */
type Exactly<Given, Known> = Given & Record<Exclude<keyof Given, keyof Known>, never>;
type Nothing = Record<never, never>;

function declarer<Type extends FieldType>(type: Type) {
  return <const Given extends OptionsByType[Type] = Nothing & OptionsByType[Type]>(
    options?: Exactly<Given, OptionsByType[Type]>,
  ) => ({ ...options, type }) as { type: Type } & NoInfer<Given>;
}

/** Text, which is trimmed. Empty text is null. */
export const text = declarer('text');
export const number = declarer('number');
/** An exact amount of 0 or more, with up to four decimal places. */
export const money = declarer('money');
export const boolean = declarer('boolean');
/** A calendar day, such as `2026-12-20`. */
export const date = declarer('date');
/** A moment, such as `2026-12-20T09:30:00Z`. */
export const dateTime = declarer('dateTime');
/** A list of short labels. */
export const tags = declarer('tags');
export const email = declarer('email');
/** An http or https address. */
export const url = declarer('url');
/** A phone number in any common spelling, which is stored in E.164 form. */
export const phone = declarer('phone');
/** A picture that was sent to `POST /images`. A field `cover` is written as `coverId`. */
export const image = declarer('image');

/** One of a fixed list of values, which become a GraphQL enum. */
export function choice<
  const Value extends string,
  const Given extends ChoiceOptions<NoInfer<Value>> = Nothing,
>(
  values: readonly Value[],
  options?: Exactly<Given, ChoiceOptions>,
): { type: 'choice'; values: readonly Value[] } & NoInfer<Given> {
  return { ...(options as Given), type: 'choice', values };
}

/** A record of the kind `to`, or with `many`, a list of them. */
export function relation<const Given extends RelationOptions = Nothing>(
  to: string,
  options?: Exactly<Given, RelationOptions>,
): { type: 'relation'; to: string } & NoInfer<Given> {
  return { ...(options as Given), type: 'relation', to };
}

type ValueOf<Declared> = Declared extends { values: readonly (infer Value)[] }
  ? Value
  : Declared extends { type: 'tags' } | { many: true }
    ? string[]
    : Declared extends { type: 'number' }
      ? number
      : Declared extends { type: 'boolean' }
        ? boolean
        : string;

type AlwaysSet = { required: true } | { default: NonNullable<unknown> } | { type: 'tags' } | { many: true };

/** An image, or a relation to one record, is held as its id, such as `editorId`. */
type StoredName<Declared, Name extends string> = Declared extends { type: 'relation' | 'image' }
  ? Declared extends { many: true }
    ? Name
    : `${Name}Id`
  : Name;

/** The values of a record with these fields. */
export type ValuesOf<Fields> = {
  [Name in keyof Fields & string as StoredName<Fields[Name], Name>]: Fields[Name] extends { type: string }
    ? ValueOf<Fields[Name]> | (Fields[Name] extends AlwaysSet ? never : null)
    : Fields[Name] extends { holds?: infer Value }
      ? Value
      : never;
};

type InputValue<Declared> = ValueOf<Declared> | (Declared extends { type: 'money' } ? number : never);

/** What a new record with these fields can be given. */
export type InputOf<Fields> = {
  [Name in keyof Fields & string as Fields[Name] extends { type: string }
    ? StoredName<Fields[Name], Name>
    : never]?: InputValue<Fields[Name]> | (Fields[Name] extends AlwaysSet ? never : null);
} & {
  [Name in keyof Fields & string as Fields[Name] extends { required: true; type: string; default?: undefined }
    ? StoredName<Fields[Name], Name>
    : never]: InputValue<Fields[Name]>;
};
