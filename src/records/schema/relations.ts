import type { Builder } from '../../graphql/builder.js';
import { requireScope } from '../../graphql/context.js';
import { isKind, type Kind } from '../../model/kind.js';
import { openList } from '../list/list.js';
import type { ListArguments } from '../list/plan.js';
import { findRecord } from '../read.js';
import { readUnmasked } from '../write/permissions.js';
import { connectionType } from './connections.js';
import { recordType } from './objects.js';
import { prefetchedFor } from './prefetch.js';
import { listArguments } from './queries.js';

/** Gives a kind's type a field for each of its relations to other kinds. */
export function addRelations(builder: Builder, kind: Kind): void {
  for (const [name, relation] of Object.entries(kind.relations)) {
    const { target, description, scope, field = '' } = relation;
    if (!isKind(target)) continue;

    builder.objectField(recordType(builder, kind), name, (t) =>
      relation.many
        ? t.field({
            type: connectionType(builder, target),
            // So that a missing scope does not take the rest of the record with it.
            nullable: scope !== undefined && scope !== kind.readScope,
            description,
            extensions: { reads: [] },
            args: listArguments(builder, t.arg, target),
            resolve(row, args, context) {
              requireScope(context, scope);
              readUnmasked(row, field);
              return openList(context, target, args as ListArguments, { id: row.id, kind, relation });
            },
          })
        : t.field({
            type: recordType(builder, target),
            nullable: true,
            description,
            extensions: { reads: [field] },
            resolve(row, _args, context) {
              requireScope(context, scope);
              return findRecord(
                context,
                target,
                readUnmasked(row, field) as string | null,
                prefetchedFor(row, name),
              );
            },
          }),
    );
  }
}
