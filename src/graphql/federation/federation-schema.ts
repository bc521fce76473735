import type { GraphQLSchema } from 'graphql';
import type { Row } from '../../model/kind.js';
import { recordType, typeOfRecord } from '../../records/schema/objects.js';
import type { Builder } from '../builder.js';
import { findEntities } from './entities.js';
import { subgraphSdl } from './sdl.js';

/** Adds the two fields that make a schema an Apollo Federation 2 subgraph. */
export function addFederation(builder: Builder): void {
  // To Pothos, which knows only the scalars of every schema, it passes for an id.
  const Any = builder.scalarType('_Any' as 'ID', {
    description: 'Names a record, as in `{ "__typename": "Product", "id": "prod_…" }`.',
    serialize: (value) => value,
    parseValue: (value) => value as string,
  });

  const Entity = builder.unionType('_Entity', {
    description: 'A record of any kind.',
    types: builder.model.kinds.map((kind) => recordType(builder, kind)),
    resolveType: typeOfRecord,
  });

  let sdl: string | undefined;
  const Service = builder.objectRef<{ schema: GraphQLSchema }>('_Service').implement({
    description: 'This subgraph.',
    fields: (t) => ({
      sdl: t.string({
        description: 'Its schema, with the directives that composition needs.',
        resolve({ schema }) {
          sdl ??= subgraphSdl(schema);
          return sdl;
        },
      }),
    }),
  });

  builder.queryFields((t) => ({
    _service: t.field({
      type: Service,
      description: 'Describes this subgraph to a gateway.',
      resolve: (_root, _args, _context, { schema }) => ({ schema }),
    }),
    _entities: t.field({
      type: [Entity],
      nullable: { list: false, items: true },
      description:
        'The records that a gateway names, in the same order. Null for an unknown or malformed id.',
      args: { representations: t.arg({ type: [Any], required: true, description: 'The records to find.' }) },
      extensions: { mostRows: ({ representations }) => [representations].flat().length },
      resolve: (_root, { representations }, context, info) =>
        findEntities(context, representations, info) as Promise<Row[]>,
    }),
  }));
}
