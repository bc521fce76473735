import type { Change } from '../../database/change-feed.js';
import { ChangeStream } from '../../database/change-stream.js';
import { type Builder, onceEach } from '../../graphql/builder.js';
import type { Context } from '../../graphql/context.js';
import type { Kind } from '../../model/kind.js';
import { wasInSight } from '../past-rows.js';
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

/** A row that has left the caller's sight is deleted, as far as they know. Of one that was never in it, no event is sent. */
export async function asCallerHears(change: Change, _args: unknown, context: Context): Promise<Change> {
  const { id = '' } = change;
  const kind = context.model.kindOfId(id);
  if (!kind || (await unlessHidden(context, id))) return change;
  if (change.action !== 'CREATED' && (await wasInSight(context, kind, id)))
    return { ...change, action: 'DELETED' };
  throw noSuchRecord(kind, id);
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
      resolve: asCallerHears,
    }),
  );
}
