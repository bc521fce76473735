import type { ValueType } from '../../fields/field-type.js';
import { type Builder, oncePerSchema } from '../../graphql/builder.js';
import { scalarType } from '../../graphql/scalars.js';

const enumType = oncePerSchema((builder, { name, description, choices }: ValueType) =>
  builder.enumType(name, {
    description: description ?? undefined,
    values: Object.fromEntries(
      Object.entries(choices ?? {}).map(([value, description]) => [value, { value, description }]),
    ),
  }),
);

/** A field's own declaration ties its values to its type, which Pothos cannot see. To it, they all pass for text. */
export function graphqlType(builder: Builder, type: ValueType): 'String' {
  if (type.entry) return [graphqlType(builder, type.entry)] as never;
  return (type.choices ? enumType(builder, type) : scalarType(builder, type)) as never;
}
