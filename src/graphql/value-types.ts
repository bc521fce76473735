// The GraphQL types of fields' values.

import type { ScalarRef } from '@pothos/core';
import { GraphQLError } from 'graphql';
import { mapValues } from '../common/collections.js';
import { DATE } from '../fields/date.js';
import { DATE_TIME } from '../fields/date-time.js';
import type { ValueType } from '../fields/field-type.js';
import { DECIMAL } from '../fields/money.js';
import { ANY_JSON, type Scalar } from '../fields/scalars.js';
import { type Builder, oncePerSchema, type SchemaTypes } from './builder.js';

const addedNames = oncePerSchema(() => new Set<string>());

/** The scalar's name in this schema, to which it is added when it is first asked for. To Pothos, all pass for text. */
function scalarType(builder: Builder, scalar: Scalar): 'String' {
  const { description, expected, parse } = scalar;
  const name = builder.model.nameOf(scalar) as 'String';
  if (description === null || addedNames(builder).has(name)) return name;
  addedNames(builder).add(name);

  function required(value: unknown): string {
    if (value === undefined) throw new GraphQLError(`${name} must be ${expected}.`);
    return value as string;
  }
  builder.scalarType(name, {
    description,
    extensions: { expected },
    serialize: (value) => value,
    ...(parse && {
      parseValue: (value) => required(parse.value(value)),
      parseLiteral: (node) => required(parse.literal(node)),
    }),
  });
  return name;
}

/** Adds those that resolvers may name as `'Date'` does. */
export function addScalars(builder: Builder): void {
  for (const scalar of [DATE, DATE_TIME, DECIMAL]) scalarType(builder, scalar);
}

export function jsonType(builder: Builder): ScalarRef<SchemaTypes, unknown, unknown> {
  return scalarType(builder, ANY_JSON) as never;
}

const enumType = oncePerSchema((builder, { name, description, choices }: ValueType) =>
  builder.enumType(name, {
    description: description ?? undefined,
    values: mapValues(choices ?? {}, (description, value) => ({ value, description })),
  }),
);

/** A field's own declaration ties its values to its type, which Pothos cannot see. To it, they all pass for text. */
export function graphqlType(builder: Builder, type: ValueType): 'String' {
  if (type.entry) return [graphqlType(builder, type.entry)] as never;
  return (type.choices ? enumType(builder, type) : scalarType(builder, type)) as never;
}
