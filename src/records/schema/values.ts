import { type Builder, oncePerSchema } from '../../graphql/builder.js';
import type { ValueType } from '../../model/value-types.js';

const enumType = oncePerSchema((builder, { name, choices }: ValueType) =>
  builder.enumType(name, {
    description: choices?.description,
    values: Object.fromEntries(
      Object.entries(choices?.values ?? {}).map(([value, description]) => [value, { value, description }]),
    ),
  }),
);

/** A field's own declaration ties its values to its type, which Pothos cannot see. To it, they all pass for text. */
export function graphqlType(builder: Builder, type: ValueType): 'String' {
  if (type.entry) return [graphqlType(builder, type.entry)] as never;
  return (type.choices ? enumType(builder, type) : type.name) as never;
}
