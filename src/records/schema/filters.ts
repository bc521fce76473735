import type { InputFieldMap, InputObjectRef } from '@pothos/core';
import { getOrCreate } from '../../common/collections.js';
import { snakeCase } from '../../common/words.js';
import type { ValueType } from '../../fields/field-type.js';
import { type Builder, oncePerSchema, type SchemaTypes } from '../../graphql/builder.js';
import { graphqlType } from '../../graphql/value-types.js';
import { fieldsOf, type Kind, type Table, valueFields } from '../../model/kind.js';
import { isSortable, type Order } from '../list/order.js';
import type { Where } from '../list/where.js';

type WhereRef = InputObjectRef<SchemaTypes, Where>;
export type InputBuilder = PothosSchemaTypes.InputFieldBuilder<SchemaTypes, 'InputObject'>;

/** An input type whose fields are worked out from a kind, and so have no static shape. */
export function derivedInput(
  builder: Builder,
  name: string,
  description: string,
  fields: (t: InputBuilder) => InputFieldMap,
): WhereRef {
  const ref = builder.inputRef<Where>(name);
  builder.inputType(ref, { description, fields: fields as never });
  return ref;
}

/** Types of one name, such as those of text and of addresses, share a filter. */
const filterTypes = oncePerSchema(() => new Map<string, WhereRef>());

function filterType(builder: Builder, type: ValueType): WhereRef {
  return getOrCreate(filterTypes(builder), type.name, () => defineFilter(builder, type));
}

function defineFilter(builder: Builder, type: ValueType): WhereRef {
  return derivedInput(
    builder,
    builder.model.nameOf(type, 'Filter'),
    `Conditions on a ${type.name} field. All that are given must hold.`,
    (t) => {
      const operand = graphqlType(builder, type.entry ?? type);
      const fields: InputFieldMap = {};
      for (const [name, { description, takesList }] of Object.entries(type.operators))
        fields[name] = t.field({ type: takesList ? [operand] : operand, description });
      if (!type.entry)
        fields.isNull = t.boolean({ description: 'True matches a missing value; false, any other.' });
      return fields;
    },
  );
}

const listFilterType = oncePerSchema(
  (builder, type: WhereRef): WhereRef =>
    derivedInput(
      builder,
      type.name.replace(/Where$/, 'ListFilter'),
      'Conditions on a list of related rows.',
      (t) => ({
        some: t.field({ type, description: 'At least one matches.' }),
        every: t.field({ type, description: 'All match, or the list is empty.' }),
        none: t.field({ type, description: 'None matches.' }),
      }),
    ),
);

export const whereType = oncePerSchema(
  (builder, { name }: Table): WhereRef => builder.inputRef<Where>(`${name}Where`),
);

export function addWhereType(builder: Builder, table: Table): void {
  builder.inputType(whereType(builder, table), {
    description: `Picks ${table.name} rows. All conditions that are given must hold.`,
    fields: (t) => whereFields(builder, t, table) as never,
  });
}

function whereFields(builder: Builder, t: InputBuilder, table: Table): InputFieldMap {
  const self = whereType(builder, table);
  const fields: InputFieldMap = {
    and: t.field({ type: [self], description: 'All of these hold. An empty list matches everything.' }),
    or: t.field({ type: [self], description: 'At least one of these holds. An empty list matches nothing.' }),
    not: t.field({ type: self, description: 'Exactly the rows that this does not match, nulls included.' }),
  };
  for (const [name, { type, description }] of Object.entries(valueFields(table))) {
    fields[name] = t.field({ type: filterType(builder, type), description });
  }
  for (const [name, { target, many }] of Object.entries(table.relations)) {
    const type = whereType(builder, target);
    fields[name] = many
      ? t.field({ type: listFilterType(builder, type), description: `Conditions on its ${name}.` })
      : t.field({ type, description: `It has a ${name}, which matches this.` });
  }
  return fields;
}

const directionType = oncePerSchema((builder) =>
  builder.enumType('OrderDirection', {
    description: 'Which way to sort. Nulls come last either way.',
    values: { ASC: { description: 'Lowest first.' }, DESC: { description: 'Highest first.' } },
  }),
);

export const orderType = oncePerSchema((builder, kind: Kind): InputObjectRef<SchemaTypes, Order> => {
  const sortable = fieldsOf(kind).filter(isSortable);
  const OrderField = builder.enumType(`${kind.name}OrderField`, {
    description: `What ${kind.plural} can be sorted by.`,
    values: Object.fromEntries(
      sortable.map(({ name: value, description }) => [
        snakeCase(value).toUpperCase(),
        { value, description },
      ]),
    ),
  });
  return builder.inputRef<Order>(`${kind.name}Order`).implement({
    description: `One key to sort ${kind.plural} by.`,
    fields: (t) => ({
      field: t.field({ type: OrderField, required: true, description: 'The field to sort by.' }),
      direction: t.field({
        type: directionType(builder),
        defaultValue: 'ASC',
        description: 'Which way to sort.',
      }),
    }),
  });
});
