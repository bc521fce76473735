import type { Change } from '../../database/change-feed.js';
import { type Builder, oncePerSchema } from '../../graphql/builder.js';
import type { Context } from '../../graphql/context.js';
import type { Kind } from '../../model/kind.js';
import { findRecord } from '../read.js';
import { RecordChanges, visibleChange } from '../record-changes.js';
import { noSuchRecord } from '../write/locks.js';
import { recordType } from './objects.js';

export const changeActionType = oncePerSchema((builder) =>
  builder.enumType('ChangeAction', {
    description: 'What happened.',
    values: {
      CREATED: { description: 'The record was made.' },
      UPDATED: { description: 'The record was changed.' },
      DELETED: { description: 'The record was deleted.' },
      BULK: {
        description:
          'Over 1,000 records of this kind changed, or several came into or left your sight. Fetch again what you show.',
      },
    },
  }),
);

/** Resolves a subscription's field. For `NOT_FOUND`, no event is sent. */
export async function resolveChange(change: Change, _args: unknown, context: Context): Promise<Change> {
  const kind = context.model.kindOfTable(change.table);
  const visible = await visibleChange(context, kind, change);
  if (!visible) throw noSuchRecord(kind, change.id ?? '');
  return visible;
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
      subscribe: (_root, _args, context) => new RecordChanges(context, [kind]),
      resolve: resolveChange,
    }),
  );
}
