import type { Builder } from '../graphql/builder.js';
import type { Context } from '../graphql/context.js';
import { jsonType } from '../graphql/value-types.js';
import { changeActionType } from '../records/schema/changes.js';
import { defineConnection } from '../records/schema/connections.js';
import { twoWayPaging } from '../records/schema/queries.js';
import { type Entry, valuesOf } from './entries.js';
import { openHistory } from './page.js';
import { addUndo } from './undo/undo-schema.js';

export function addHistory(builder: Builder): void {
  const side = (name: 'before' | 'after', description: string) =>
    ({
      type: jsonType(builder),
      nullable: true,
      description,
      resolve: (entry: Entry, _args: unknown, context: Context) => valuesOf(context, entry, name),
    }) as const;
  const Change = builder.objectRef<Entry>(builder.model.freeName('Change')).implement({
    description: 'What one transaction did to one record.',
    fields: (t) => ({
      id: t.exposeID('id', { description: "The change's id." }),
      transactionId: t.exposeID('transactionId', {
        description: 'Shared by the changes that were saved together. `undo` takes it.',
      }),
      at: t.expose('createdAt', { type: 'DateTime', description: 'When its transaction first wrote.' }),
      by: t.exposeString('by', {
        nullable: true,
        description:
          "A key's name or a token's `sub`; `operator` for a command. Null for plain SQL, for a caller with no key, and for a change that only moved a record into or out of your sight.",
      }),
      kind: t.string({
        description: 'The kind of record, such as `Product`.',
        resolve: ({ kind }) => kind.name,
      }),
      recordId: t.exposeID('recordId', { description: "The record's id." }),
      recordVersion: t.int({
        nullable: true,
        description:
          'The `version` that it gave the record, which tells a writer that this change is theirs. Null for a deletion.',
        resolve: ({ after }) => (after?.version ? Number(after.version) : null),
      }),
      action: t.expose('action', {
        type: changeActionType(builder),
        description:
          'What happened. It is never `BULK`. A record that has left your sight is `DELETED`, with no values.',
      }),
      before: t.field(
        side(
          'before',
          'The fields that changed, as they were. All of them for a deletion, and null for a creation.',
        ),
      ),
      after: t.field(
        side(
          'after',
          'The fields that changed, as they became. All of them for a creation, and null for a deletion.',
        ),
      ),
    }),
  });
  const Changes = defineConnection(builder, Change);

  builder.queryField(builder.model.freeName('changes'), (t) =>
    t.field({
      type: Changes,
      description:
        'The changes to records, in the order of their commits. Polling with `after` gives each once. Needs the scope `history:read`, and shows only what the caller may read.',
      args: {
        recordId: t.arg.id({ description: 'Only the changes to this record.' }),
        transactionId: t.arg.id({ description: 'Only the changes of this transaction.' }),
        kinds: t.arg.stringList({ description: 'Only the changes to these kinds, such as `Product`.' }),
        ...twoWayPaging(t.arg),
      },
      resolve: (_root, args, context) => openHistory(context, args),
    }),
  );
  addUndo(builder);
}
