import { z } from 'zod';
import { capitalized, inWords } from '../common/words.js';
import {
  aText,
  type Declared,
  type Exactly,
  type NoOptions,
  SEARCH_OPTIONS,
  type SearchOptions,
} from './declare.js';
import { invalid } from './errors.js';
import type { FieldType, ValueType } from './field-type.js';
import { EQUALITY } from './operators.js';
import { meansNoValue, unreadable } from './parsing/cells.js';
import { ifText, primitive } from './primitive.js';
import { TEXT } from './text.js';

/** "Hard cover" is `HARDCOVER` or `HARD_COVER`. Only marks between words are passed over, so "A-" is not `A`. */
const plain = (name: string): string => name.toLowerCase().replace(/(?<=\w)[\s_-]+(?=\w)/g, '');

/** An enum whose values are stored as text. `choices` maps each to its description. */
export function enumeration(name: string, description: string, choices: Record<string, string>): ValueType {
  const values = Object.keys(choices);
  const expected = `one of ${values.join(', ')}`;
  const read = ifText((text) => (values.includes(text) ? text : undefined));
  const { postgres, columnType, spareValue, readLiteral } = TEXT;
  return primitive({
    name,
    expected,
    description,
    parse: null,
    choices,
    read,
    postgres,
    columnType,
    spareValue,
    readLiteral,
    operators: EQUALITY,
    readText(text) {
      const alike = values.filter((value) => plain(value) === plain(text.trim()));
      const value = alike.length === 1 ? alike[0] : read(text.trim());
      return value ?? (meansNoValue(text) ? null : unreadable(text, expected));
    },
  });
}

const someValues = z
  .array(
    aText.regex(/^(?!__|(true|false|null)$)[A-Za-z_]\w*$/, {
      error: ({ input }) =>
        `cannot hold ${JSON.stringify(input)}, which GraphQL does not allow. Write each like IN_STOCK: letters, digits and _, with no digit first.`,
    }),
    "must be a list, as in choice(['NEW', 'USED']).",
  )
  .min(1, 'cannot be empty. List the choices.')
  .refine((values) => new Set(values).size === values.length, 'has a value twice. Take one out.');

/** One of a fixed list of values, which become a GraphQL enum. */
export function choice<
  const Value extends string,
  const Given extends SearchOptions<NoInfer<Value>> = NoOptions,
>(
  values: readonly Value[],
  options?: Exactly<Given, SearchOptions>,
): Declared<'choice', Value> & { values: readonly Value[] } & NoInfer<Given> {
  return { ...(options as Given), type: 'choice', values };
}

choice.fieldType = {
  options: SEARCH_OPTIONS,
  argument: { name: 'values', check: someValues },
  rules({ values }, { kindName, name }) {
    const type = enumeration(
      kindName + capitalized(name),
      `The choices for ${kindName}.${name}.`,
      Object.fromEntries(values.map((value) => [value, `${capitalized(inWords(value))}.`])),
    );
    return { type, clean: (value: string) => type.read(value) ?? invalid(`must be ${type.expected}`) };
  },
} satisfies FieldType<SearchOptions, { values: string[] }>;
