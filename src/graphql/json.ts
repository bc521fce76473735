import type { ScalarRef } from '@pothos/core';
import { oncePerSchema, type SchemaTypes } from './builder.js';

export const jsonType = oncePerSchema(
  (builder) =>
    builder.scalarType(builder.model.freeName('JSON') as 'String', {
      description: 'Any JSON value.',
      serialize: (value) => value,
    }) as unknown as ScalarRef<SchemaTypes, unknown, unknown>,
);
