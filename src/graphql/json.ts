import type { ScalarRef } from '@pothos/core';
import { ANY_JSON } from '../fields/scalars.js';
import type { Builder, SchemaTypes } from './builder.js';
import { scalarType } from './scalars.js';

export function jsonType(builder: Builder): ScalarRef<SchemaTypes, unknown, unknown> {
  return scalarType(builder, ANY_JSON) as never;
}
