import type { Caller } from '../../../access/scopes.js';
import { snakeCase, uncapitalized } from '../../../common/words.js';
import { labelOf } from '../../../fields/errors.js';
import { isRequired } from '../../../fields/field.js';
import type { ValueType } from '../../../fields/field-type.js';
import { oncePerSchema } from '../../../graphql/builder.js';
import { jsonType } from '../../../graphql/value-types.js';
import { fieldsOf, type Table, type TableField } from '../../../model/kind.js';
import { RECORD_FIELDS } from '../../../model/make-kind.js';
import { isSortable } from '../../list/order.js';

/** A field as one caller meets it. */
interface FieldMetadata {
  name: string;
  field: TableField;
  writable: boolean;
  sortable: boolean;
}

/** The fields that the caller may see, with those that every record has last. */
export function visibleFields(
  table: Table,
  caller: Caller,
  { writable, sortable }: { writable: boolean; sortable: boolean },
): FieldMetadata[] {
  const isCommon = ({ name }: TableField): number => Number(Object.hasOwn(RECORD_FIELDS, name));
  return fieldsOf(table)
    .filter(({ scope }) => !scope || caller.can(scope))
    .sort((a, b) => isCommon(a) - isCommon(b))
    .map((field) => ({
      name: field.declared?.name ?? field.name,
      field,
      writable: writable && Boolean(field.clean),
      sortable: sortable && isSortable(field),
    }));
}

const TYPES: Record<string, string> = { String: 'text', ID: 'id', Int: 'number' };

/** For a field that no declaration made, the nearest type of those that one can have. */
const typeOf = ({ name, choices }: ValueType): string =>
  choices ? 'choice' : (TYPES[name] ?? uncapitalized(name));

export const LABEL = {
  description: 'Its name in words.',
  resolve: ({ name }: { name: string }) => labelOf([name]),
};

export const fieldMetadataType = oncePerSchema((builder) =>
  builder.objectRef<FieldMetadata>(builder.model.freeName('KindField')).implement({
    description: 'A field of a kind, and its rules.',
    fields: (t) => {
      const flag = (description: string, test: (each: FieldMetadata) => unknown) =>
        t.boolean({ description, resolve: (each) => Boolean(test(each)) });
      const text = (description: string, resolve: (each: FieldMetadata) => string | undefined) =>
        t.string({ description, nullable: true, resolve });
      const value = (description: string, resolve: (each: FieldMetadata) => unknown) =>
        t.field({ type: jsonType(builder), description, nullable: true, resolve });
      return {
        name: t.exposeString('name', { description: 'Its name in queries and filters.' }),
        inputName: t.string({
          description: 'Its name in inputs and field errors, such as `editorId` for the relation `editor`.',
          resolve: ({ field }) => field.name,
        }),
        label: t.string(LABEL),
        description: t.string({
          description: 'What it holds.',
          resolve: ({ field }) => field.declared?.description ?? field.description,
        }),
        type: t.string({
          description:
            'The function that declares it in a config, such as `text` or `relation`, or else `id`.',
          resolve: ({ field }) => field.declared?.type ?? typeOf(field.type),
        }),
        graphqlType: t.string({
          description: 'The type of a value that is given for it, such as `Decimal` or `[String!]`.',
          resolve: ({ field: { type } }) =>
            type.entry ? `[${type.entry.name}!]` : builder.model.nameOf(type),
        }),
        required: flag(
          'Whether a new record must be given a value.',
          ({ field }) => field.clean && isRequired(field),
        ),
        nullable: flag('Whether it can be empty.', ({ field }) => field.nullable),
        default: value('The value of a new record that is given none.', ({ field }) => field.default),
        min: value('The lowest value, or the fewest characters.', ({ field }) => field.min),
        max: value('The highest value, or the most characters or entries.', ({ field }) => field.max),
        above: value('A lower bound that is not itself allowed.', ({ field }) => field.above),
        whole: flag('Whether it is a whole number.', ({ field }) => field.type.number?.isWhole),
        choices: t.stringList({
          description: 'The values of a choice.',
          nullable: true,
          resolve: ({ field: { type } }) => type.choices && Object.keys(type.choices),
        }),
        rule: text('What a value must be, as a sentence.', ({ field }) => field.rule),
        unique: flag('Whether no two records can have the same value.', ({ field }) => field.unique),
        writable: flag('Whether this caller may write it.', ({ writable }) => writable),
        sortable: flag('Whether lists can be sorted by it.', ({ sortable }) => sortable),
        orderField: text('What `orderBy` calls it, if it is sortable.', ({ sortable, field }) =>
          sortable ? snakeCase(field.name).toUpperCase() : undefined,
        ),
        facet: flag('Whether `facets` counts its values.', ({ field }) => field.declared?.facet),
        search: flag('Whether `search` looks in it.', ({ field }) => field.declared?.search),
        target: text('The type whose ids it holds.', ({ field }) => field.references?.[0]),
        many: flag('Whether it holds a list.', ({ field }) => field.type.entry),
      };
    },
  }),
);
