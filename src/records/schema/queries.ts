import type { InputFieldMap } from '@pothos/core';
import { builder, type SchemaTypes } from '../../graphql/builder.js';
import { DEFAULT_PAGE_ROWS, LIMITS } from '../../graphql/limits.js';
import { type Kind, ownerColumn, type Values } from '../kind.js';
import { openList } from '../list/list.js';
import type { ListArguments } from '../list/plan.js';
import { findRecord } from '../read.js';
import { connectionType } from './connections.js';
import { orderType, whereType } from './filters.js';

type ArgumentBuilder = PothosSchemaTypes.QueryFieldBuilder<SchemaTypes, object>['arg'];

export const FIRST = `How many rows to take from the start: ${DEFAULT_PAGE_ROWS} by default, ${LIMITS.pageRows} at most.`;
export const SEARCH =
  'Words, or the starts of words, in any order. Case and accents do not matter, and if nothing matches, a typo is forgiven.';
export const AFTER = 'Only rows after this cursor.';

function listArguments(arg: ArgumentBuilder, kind: Kind): InputFieldMap {
  return {
    where: arg({ type: whereType(kind), description: 'Which rows to list.' }),
    filter: arg.string({
      description: 'An OData `$filter` expression, such as `Version gt 1`. It must hold as well as `where`.',
    }),
    ...(kind.searchable && {
      search: arg.string({ description: `${SEARCH} Without \`orderBy\`, the best match comes first.` }),
    }),
    orderBy: arg({
      type: [orderType(kind)],
      description: 'Sort keys, the main one first. By default, oldest first.',
    }),
    first: arg.int({ description: FIRST }),
    after: arg.string({ description: AFTER }),
    last: arg.int({ description: `How many rows to take from the end: ${LIMITS.pageRows} at most.` }),
    before: arg.string({ description: 'Only rows before this cursor.' }),
    skip: arg.int({
      description: 'How many rows to pass over first. Cursors are faster, and hold their place.',
    }),
  };
}

/** Adds `movie(id)` and `movies(…)`, or their like, to `Query`. */
export function addQueries(kind: Kind): void {
  builder.queryFields((t) => ({
    [kind.noun]: t.field({
      type: kind.ref,
      nullable: true,
      description: `The ${kind.noun} with this id. Null for an unknown or malformed id.`,
      args: { id: t.arg.id({ required: true, description: `The ${kind.noun}'s id.` }) },
      resolve: (_root, { id }, context) => findRecord(context, kind, id),
    }),
    [kind.plural]: t.field({
      type: connectionType(kind),
      description: `Lists ${kind.plural}. Needs the scope \`${kind.readScope}\`.`,
      args: listArguments(t.arg, kind),
      resolve: (_root, args, context) => openList(context, kind, args as ListArguments),
    }),
  }));
}

/**
 * Joins two kinds by the child's reference to the parent, such as a movie's `categoryId`. The child
 * gains a field for its parent, the parent a connection of its children, and both can filter by it.
 */
export function addRelation(
  child: Kind,
  parent: Kind,
  descriptions: { parent: string; children: string },
): void {
  const column = ownerColumn(parent);
  const reference = `${parent.noun}Id`;
  child.relations[parent.noun] = { target: parent, many: false, from: column, to: 'id' };
  parent.relations[child.plural] = { target: child, many: true, from: 'id', to: column };

  builder.objectField(child.ref, parent.noun, (t) =>
    t.field({
      type: parent.ref,
      nullable: true,
      description: descriptions.parent,
      extensions: { reads: [reference] },
      resolve: (row, _args, context) =>
        findRecord(context, parent, (row as Values)[reference] as string | null),
    }),
  );
  builder.objectField(parent.ref, child.plural, (t) =>
    t.field({
      type: connectionType(child),
      description: descriptions.children,
      extensions: { reads: [] },
      args: listArguments(t.arg as unknown as ArgumentBuilder, child),
      resolve: ({ id }, args, context) => openList(context, child, args as ListArguments, { id, column }),
    }),
  );
}
