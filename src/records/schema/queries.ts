import type { ArgBuilder, InputFieldMap } from '@pothos/core';
import type { Builder, SchemaTypes } from '../../graphql/builder.js';
import { DEFAULT_PAGE_ROWS, MAX_PAGE_ROWS } from '../../graphql/limits.js';
import type { Kind } from '../../model/kind.js';
import { openList } from '../list/list.js';
import type { ListArguments } from '../list/plan.js';
import { findRecord } from '../read.js';
import { connectionType } from './connections.js';
import { orderType, whereType } from './filters.js';
import { recordType } from './objects.js';

type ArgumentBuilder = ArgBuilder<SchemaTypes>;

const FIRST = `How many rows to take from the start: ${DEFAULT_PAGE_ROWS} by default, ${MAX_PAGE_ROWS} at most.`;
export const SEARCH =
  'Words, or the starts of words, in any order. Case and accents do not matter, and if nothing matches, a typo is forgiven.';

export function forwardPaging(arg: ArgumentBuilder) {
  return {
    first: arg.int({ description: FIRST }),
    after: arg.string({ description: 'Only rows after this cursor.' }),
  };
}

export function twoWayPaging(arg: ArgumentBuilder) {
  return {
    ...forwardPaging(arg),
    last: arg.int({ description: `How many rows to take from the end: ${MAX_PAGE_ROWS} at most.` }),
    before: arg.string({ description: 'Only rows before this cursor.' }),
  };
}

export function listArguments(builder: Builder, arg: ArgumentBuilder, kind: Kind): InputFieldMap {
  return {
    where: arg({ type: whereType(builder, kind), description: 'Which rows to list.' }),
    filter: arg.string({
      description: 'An OData `$filter` expression, such as `Version gt 1`. It must hold as well as `where`.',
    }),
    ...(kind.searchFields.length > 0 && {
      search: arg.string({ description: `${SEARCH} Without \`orderBy\`, the best match comes first.` }),
    }),
    orderBy: arg({
      type: [orderType(builder, kind)],
      description: 'Sort keys, the main one first. By default, oldest first.',
    }),
    ...twoWayPaging(arg),
    skip: arg.int({
      description: 'How many rows to pass over first. Cursors are faster, and hold their place.',
    }),
  };
}

/** Adds `movie(id)` and `movies(…)`, or their like, to `Query`. */
export function addQueries(builder: Builder, kind: Kind): void {
  builder.queryFields((t) => ({
    [kind.noun]: t.field({
      type: recordType(builder, kind),
      nullable: true,
      description: `The ${kind.noun} with this id. Null for an unknown or malformed id.`,
      args: { id: t.arg.id({ required: true, description: `The ${kind.noun}'s id.` }) },
      resolve: (_root, { id }, context) => findRecord(context, kind, id),
    }),
    [kind.plural]: t.field({
      type: connectionType(builder, kind),
      description: `Lists ${kind.plural}. Needs the scope \`${kind.readScope}\`.`,
      args: listArguments(builder, t.arg, kind),
      resolve: (_root, args, context) => openList(context, kind, args as ListArguments),
    }),
  }));
}
