import { sql } from '../../database/sql.js';
import { builder } from '../../graphql/builder.js';
import type { Context } from '../../graphql/context.js';
import { fetchRows } from '../../graphql/fetching.js';
import { groupBy } from '../../graphql/loaders.js';
import { addQueries, addRelation, defineKind, Node, readOnly, storedFields } from '../../records/index.js';
import type { Kind } from '../../records/kind.js';
import { requireRead } from '../../records/read.js';
import { DATE_TIME, enumeration, INTEGER } from '../../records/value-types.js';
import {
  aboutField,
  aboutId,
  MESSAGE_SCOPES,
  messages,
  STATUS,
  type Status,
  sendAt,
} from '../messages/message.js';
import { template } from './template.js';

const SKIP_REASONS = {
  NO_PHONE: 'The customer has no phone number.',
  OPTED_OUT: 'The number has opted out.',
  EMPTY: "With the customer's values filled in, the text is empty.",
  TOO_LONG: "With the customer's values filled in, the text is over 1,600 characters.",
};
export type SkipReason = keyof typeof SKIP_REASONS;
export const SKIP_REASON = enumeration(
  'SkipReason',
  'Why a customer in the audience gets no message.',
  SKIP_REASONS,
);

export interface Skipped {
  reason: SkipReason;
  count: number;
}

export const SKIPPED_FIELDS = {
  reason: readOnly(SKIP_REASON, 'Why they get no message.'),
  count: readOnly(INTEGER, 'How many customers.'),
};

export const TOTAL_FIELDS = {
  recipients: readOnly<number>(INTEGER, 'How many customers get a message.'),
  segments: readOnly<number>(INTEGER, 'How many segments all those messages take.'),
};

const declared = defineKind({
  name: 'Broadcast',
  plural: 'broadcasts',
  prefix: 'bct',
  ...MESSAGE_SCOPES,
  fields: {
    template,
    aboutId,
    sendAt,
    canceledAt: readOnly<string | null>(DATE_TIME, 'When it was canceled.', { nullable: true }),
    ...TOTAL_FIELDS,
  },
  internalColumns: 't.skipped',
});

export type Broadcast = typeof declared.ref.$inferType & { skipped: Skipped[] };
export const broadcasts = declared as unknown as Kind<Broadcast>;

interface StatusCount {
  status: Status;
  count: number;
}

async function countByStatus(context: Context, id: string): Promise<StatusCount[]> {
  requireRead(context, messages);
  context.reads.add('clock');
  const counts = await context.loaders.load('broadcast counts', id, async (ids) => {
    // Recipients whose messages are yet to be made count under the status that those will get.
    const rows = await fetchRows<StatusCount & { id: string }>(
      context,
      sql`
      SELECT id, status, sum(count)::int AS count FROM (
        SELECT broadcast_id AS id, status, count(*) FROM message WHERE broadcast_id = ANY(${ids}::text[]) GROUP BY 1, 2
        UNION ALL
        SELECT id, CASE WHEN in_doubt THEN 'UNKNOWN' WHEN canceled_at IS NOT NULL THEN 'CANCELED'
          WHEN send_at > now() THEN 'SCHEDULED' ELSE 'QUEUED' END, size
        FROM broadcast_batch JOIN broadcast ON id = broadcast_id WHERE id = ANY(${ids}::text[])
      ) counted GROUP BY 1, 2 ORDER BY 2`,
    );
    return groupBy(rows, (row) => row.id);
  });
  return counts ?? [];
}

const StatusCountType = builder.objectRef<StatusCount>('MessageStatusCount').implement({
  description: 'How many messages have one status.',
  fields: (t) =>
    storedFields(t, {
      fields: { status: readOnly(STATUS, 'The status.'), count: readOnly(INTEGER, 'How many have it.') },
    }),
});

const SkippedCount = builder.objectRef<Skipped>('SkippedCount').implement({
  description: 'How many customers were skipped for one reason.',
  fields: (t) => storedFields(t, { fields: SKIPPED_FIELDS }),
});

builder.objectType(broadcasts.ref, {
  description: 'One template, sent to the customers that a filter picked.',
  interfaces: [Node],
  fields: (t) => ({
    ...storedFields(t, broadcasts),
    about: aboutField(t),
    skipped: t.expose('skipped', {
      type: [SkippedCount],
      description: 'Who in the audience got no message, by reason.',
    }),
    counts: t.field({
      type: [StatusCountType],
      description: 'Its messages by status. A status that none has is left out.',
      resolve: ({ id }, _args, context) => countByStatus(context, id),
    }),
  }),
});

addQueries(broadcasts);
addRelation(messages, broadcasts, {
  parent: 'The broadcast that it is part of.',
  children: 'Its messages, as they are made.',
});
