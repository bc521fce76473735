import type { InterfaceRef, ObjectRef } from '@pothos/core';
import type { GraphQLResolveInfo } from 'graphql';
import { type Builder, oncePerSchema, type SchemaTypes } from '../../graphql/builder.js';
import type { Context } from '../../graphql/context.js';
import type { Kind, Row } from '../../model/kind.js';
import { type Connection, List } from '../list/list.js';
import { recordType } from './objects.js';
import { prefetch } from './prefetch.js';

async function cursorAt(connection: Connection<Row>, index: number): Promise<string | undefined> {
  const row = (await connection.rows()).at(index);
  return row ? connection.cursorOf(row) : connection.cursorOfEmptyPage?.(index === 0 ? 'start' : 'end');
}

const pageInfoType = oncePerSchema((builder) =>
  builder.objectRef<Connection<Row>>('PageInfo').implement({
    description: 'Where a page stands in its list.',
    fields: (t) => ({
      hasNextPage: t.boolean({
        description: 'Whether rows follow this page.',
        resolve: (page) => page.hasNextPage(),
      }),
      hasPreviousPage: t.boolean({
        description: 'Whether rows come before this page.',
        resolve: (page) => page.hasPreviousPage(),
      }),
      startCursor: t.string({
        nullable: true,
        description: "The first row's cursor. Pass it as `before` for the previous page.",
        resolve: (page) => cursorAt(page, 0),
      }),
      endCursor: t.string({
        nullable: true,
        description: "The last row's cursor. Pass it as `after` for the next page.",
        resolve: (page) => cursorAt(page, -1),
      }),
    }),
  }),
);

/** The types `…Connection` and `…Edge` for pages of a type. */
export function defineConnection<Shape extends Row, Source extends Connection<Shape> = Connection<Shape>>(
  builder: Builder,
  typed: ObjectRef<SchemaTypes, Shape> | InterfaceRef<SchemaTypes, Shape>,
): ObjectRef<SchemaTypes, Source> {
  const node = typed as unknown as ObjectRef<SchemaTypes, Row>;
  const Edge = builder.objectRef<{ node: Row; page: Connection<Row> }>(`${node.name}Edge`).implement({
    description: `A ${node.name} and its place in a list.`,
    fields: (t) => ({
      node: t.field({ type: node, description: 'The row.', resolve: (edge) => edge.node }),
      cursor: t.string({
        description: "Marks this row's place, even after the row is deleted.",
        resolve: (edge) => edge.page.cursorOf(edge.node),
      }),
    }),
  });
  const ref = builder.objectRef<Source>(`${node.name}Connection`);
  builder.objectType(ref as ObjectRef<SchemaTypes, Connection<Row>>, {
    description: `One page of ${node.name} rows.`,
    fields: (t) => ({
      nodes: t.field({
        type: [node],
        description: "The page's rows.",
        resolve: (page, _args, context, info) => rowsOf(page, context, info),
      }),
      edges: t.field({
        type: [Edge],
        description: "The page's rows, each with its cursor.",
        resolve: async (page, _args, context, info) =>
          (await rowsOf(page, context, info)).map((row) => ({ node: row, page })),
      }),
      pageInfo: t.field({
        type: pageInfoType(builder),
        description: 'How to get the pages beside this one.',
        resolve: (page) => page,
      }),
      totalCount: t.int({
        description: 'How many rows match, on all pages.',
        resolve: (page) => page.totalCount(),
      }),
      pageCount: t.int({
        description: 'How many pages of this size the matching rows fill.',
        resolve: async (page) =>
          page.pageSize === 0 ? 0 : Math.ceil((await page.totalCount()) / page.pageSize),
      }),
    }),
  });
  return ref;
}

/** The rows of nested lists are many together, and their lookups are batched one by one. */
function rowsOf(page: Connection<Row>, context: Context, info: GraphQLResolveInfo): Promise<Row[]> {
  if (!(page instanceof List) || page.isNested) return page.rows();
  return page.rows().then((rows) => prefetch(context, page.kind, rows, info));
}

export const connectionType = oncePerSchema((builder, kind: Kind) =>
  defineConnection<Row, List>(builder, recordType(builder, kind)),
);
