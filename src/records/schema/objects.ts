import type { FieldMap, ObjectRef } from '@pothos/core';
import { mapValues } from '../../common/collections.js';
import type { Fields } from '../../fields/field.js';
import { type Builder, type FieldBuilder, oncePerSchema, type SchemaTypes } from '../../graphql/builder.js';
import { type Context, requireScope } from '../../graphql/context.js';
import { graphqlType } from '../../graphql/value-types.js';
import { type Kind, type Parts, type Row, type Table, type Values, valueFields } from '../../model/kind.js';
import { RECORD_FIELDS } from '../../model/make-kind.js';
import { findParts, unlessHidden } from '../read.js';
import { prefetchedFor } from './prefetch.js';

const tableType = oncePerSchema((builder, { name }: Table) => builder.objectRef<unknown>(name));

export function recordType<Shape extends Row>(
  builder: Builder,
  kind: Kind<Shape>,
): ObjectRef<SchemaTypes, Shape> {
  return tableType(builder, kind) as ObjectRef<SchemaTypes, Shape>;
}

export function partType<Shape>(
  builder: Builder,
  parts: Parts,
): ObjectRef<SchemaTypes, Shape & { owner: Values }> {
  return tableType(builder, parts) as ObjectRef<SchemaTypes, Shape & { owner: Values }>;
}

/** The GraphQL fields for values that a row holds under the same names. */
export function storedFields<Shape>(
  builder: Builder,
  typed: FieldBuilder<Shape>,
  fields: Fields,
  references: Kind['references'] = {},
): FieldMap {
  const t = typed as unknown as FieldBuilder<Values>;
  return mapValues(fields, ({ type: valueType, description, nullable, scope }, name) => {
    const type = graphqlType(builder, valueType);
    const mayBeHidden = references[name]?.some(({ rows }) => rows?.read);
    if (!scope && !mayBeHidden)
      return t.expose(name as never, { type, nullable: nullable as true, description });
    return t.field({
      type,
      // So that a missing scope or a hidden row does not take the rest of the record with it.
      nullable: true,
      description: scope ? `${description} Needs the scope \`${scope}\`.` : description,
      resolve(row, _args, context) {
        requireScope(context, scope);
        return mayBeHidden ? unlessHidden(context, row[name] as string | null) : (row[name] as string);
      },
    });
  });
}

export function typeOfRecord(row: Row, { model }: Context): string | undefined {
  return model.kindOfId(row.id)?.name;
}

export const nodeType = oncePerSchema((builder) =>
  builder.interfaceRef<Row>('Node').implement({
    description: 'A record that `node` can fetch by its id.',
    resolveType: typeOfRecord,
    fields: (t) => storedFields(builder, t as unknown as FieldBuilder<Row>, RECORD_FIELDS),
  }),
);

/** Adds a kind's type, with its values and its parts. */
export function addRecordType(builder: Builder, kind: Kind): void {
  const type = recordType(builder, kind);
  builder.objectType(type, {
    description: kind.description,
    interfaces: [nodeType(builder)],
    fields: (t) => storedFields(builder, t, valueFields(kind), kind.references),
  });
  for (const [name, parts] of Object.entries(kind.parts)) {
    builder.objectType(partType(builder, parts), {
      description: parts.description,
      fields: (t) => storedFields(builder, t, parts.fields),
    });
    builder.objectField(type, name, (t) =>
      t.field({
        type: [partType(builder, parts)],
        description: parts.listDescription,
        // What a part works out from its record has the name of the record's field, so asking for one loads the other.
        extensions: { reads: [] },
        resolve: (row, _args, context) => findParts(context, parts, row, prefetchedFor(row, name)),
      }),
    );
  }
}
