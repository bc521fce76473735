import type { InputFieldMap } from '@pothos/core';
import { describeInput, type Fields, isRequired } from '../../fields/field.js';
import { type Builder, oncePerSchema } from '../../graphql/builder.js';
import { graphqlType } from '../../graphql/value-types.js';
import type { Kind, Parts } from '../../model/kind.js';
import { derivedInput, type InputBuilder } from './filters.js';

export const IF_VERSION =
  'Go ahead only if the record is still at this version; otherwise answer `CONFLICT`.';

/** The GraphQL input fields for what can be written. In a change, none is required. */
export function inputFields(
  builder: Builder,
  t: InputBuilder,
  fields: Fields,
  isNew: boolean,
): InputFieldMap {
  const inputs: InputFieldMap = {};
  for (const [name, field] of Object.entries(fields)) {
    if (!field.clean) continue;
    const required = isNew && isRequired(field);
    inputs[name] = t.field({
      type: graphqlType(builder, field.type),
      required,
      description: describeInput(field),
    });
  }
  return inputs;
}

const partInput = oncePerSchema((builder, parts: Parts) =>
  derivedInput(builder, `${parts.name}Input`, `The fields of a ${parts.name}.`, (t) =>
    inputFields(builder, t, parts.fields, true),
  ),
);

export function recordFields(builder: Builder, t: InputBuilder, kind: Kind, isNew: boolean): InputFieldMap {
  const fields = inputFields(builder, t, kind.fields, isNew);
  for (const [name, parts] of Object.entries(kind.parts)) {
    const description = `${parts.listDescription} Up to ${parts.max}.${isNew ? '' : ' A given list replaces the old one.'}`;
    fields[name] = t.field({ type: [partInput(builder, parts)], description });
  }
  return fields;
}
