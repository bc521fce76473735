import type { FieldMap } from '@pothos/core';
import { builder, type FieldBuilder } from '../../graphql/builder.js';
import { requireScope } from '../../graphql/context.js';
import type { Fields } from '../fields.js';
import { kindOfId, RECORD_FIELDS, type Row, type Values } from '../kind.js';
import { findAnyRecord } from '../read.js';

/** The GraphQL fields for what a table stores. */
export function storedFields<Shape>(typed: FieldBuilder<Shape>, { fields }: { fields: Fields }): FieldMap {
  const t = typed as unknown as FieldBuilder<Values>;
  return Object.fromEntries(
    Object.entries(fields).map(([name, { type, description, nullable, scope }]) => {
      // The field's own declaration ties its value to its type, which Pothos cannot see from here.
      const options = { type: type.graphql as 'String', nullable: nullable as true };
      if (!scope) return [name, t.expose(name as never, { ...options, description })];
      const guarded = t.field({
        ...options,
        description: `${description} Needs the scope \`${scope}\`.`,
        resolve(row, _args, context) {
          requireScope(context, scope);
          return row[name] as string;
        },
      });
      return [name, guarded];
    }),
  );
}

export function typeOfRecord(row: Row): string | undefined {
  return kindOfId(row.id)?.name;
}

export const Node = builder.interfaceRef<Row>('Node').implement({
  description: 'A record that `node` can fetch by its id.',
  resolveType: typeOfRecord,
  fields: (t) => storedFields(t as unknown as FieldBuilder<Row>, { fields: RECORD_FIELDS }),
});

builder.queryField('node', (t) =>
  t.field({
    type: Node,
    nullable: true,
    description: 'The record with this id, of any kind. Null for an unknown or malformed id.',
    args: { id: t.arg.id({ required: true, description: "The record's id." }) },
    resolve: (_root, { id }, context) => findAnyRecord(context, id),
  }),
);
