import type { Change } from '../../database/change-feed.js';
import { ChangeStream } from '../../database/change-stream.js';
import { type Builder, onceEach } from '../../graphql/builder.js';
import type { Context } from '../../graphql/context.js';
import type { Kind } from '../../model/kind.js';
import { findRecord, unlessHidden } from '../read.js';
import { requireRead } from '../require-read.js';
import { noSuchRecord } from '../write/locks.js';
import { recordType } from './objects.js';

export const changeActionType = onceEach((builder) =>
  builder.enumType('ChangeAction', {
    description: 'What happened.',
    values: {
      CREATED: { description: 'The record was made.' },
      UPDATED: { description: 'The record was changed.' },
      DELETED: { description: 'The record was deleted.' },
      BULK: {
        description: 'One transaction changed over 1,000 records of this kind. Fetch again what you show.',
      },
    },
  }),
);

/** The changes to records of these kinds, from now on. */
export function watchKinds(context: Context, kinds: Kind[]): ChangeStream {
  for (const kind of kinds) requireRead(context, kind);
  const tables = kinds.map(({ tableName }) => tableName);
  return new ChangeStream(context.feed, (change) => (tables.includes(change.table) ? change : undefined));
}

/** Refuses, as not found, a change to a row that the caller may not see. No event is then sent. */
export async function requireSeen(change: Change, _args: unknown, context: Context): Promise<Change> {
  const kind = change.id && context.model.kindOfId(change.id);
  if (kind && !(await unlessHidden(context, change.id ?? null))) throw noSuchRecord(kind, change.id ?? '');
  return change;
}

/** Adds `customerChanged`, or its like, to `Subscription`. */
export function addChanges(builder: Builder, kind: Kind): void {
  const { name, noun, readScope } = kind;
  const ChangeEvent = builder.objectRef<Change>(builder.model.freeName(`${name}ChangeEvent`)).implement({
    description: `A committed change to one ${noun}.`,
    fields: (t) => ({
      action: t.expose('action', { type: changeActionType(builder), description: 'What happened.' }),
      id: t.exposeID('id', { nullable: true, description: `The ${noun}'s id. Null for \`BULK\`.` }),
      record: t.field({
        type: recordType(builder, kind),
        nullable: true,
        description: `The ${noun} as it is now. Null if it is gone, and for \`BULK\`.`,
        resolve: ({ id }, _args, context) => findRecord(context, kind, id ?? null),
      }),
    }),
  });

  builder.subscriptionField(`${noun}Changed`, (t) =>
    t.field({
      type: ChangeEvent,
      description: `Tells of each change to any ${noun}, from any source. Needs the scope \`${readScope}\`.`,
      subscribe: (_root, _args, context) => watchKinds(context, [kind]),
      resolve: requireSeen,
    }),
  );
}
