import type { ObjectRef } from '@pothos/core';
import { groupBy } from '../../common/collections.js';
import { sql } from '../../common/sql.js';
import { readOnly } from '../../fields/field.js';
import { INTEGER } from '../../fields/number.js';
import type { Builder, SchemaTypes } from '../../graphql/builder.js';
import type { Context } from '../../graphql/context.js';
import { fetchRows } from '../../graphql/database-reads.js';
import type { Values } from '../../model/kind.js';
import { allowedRows } from '../../records/list/where.js';
import { findRecord } from '../../records/read.js';
import { requireRead } from '../../records/read-permissions.js';
import { isRestricted } from '../../records/row-rules.js';
import { derivedInput, whereType } from '../../records/schema/filters.js';
import { inputFields } from '../../records/schema/inputs.js';
import { recordType, storedFields } from '../../records/schema/objects.js';
import { customersOf } from '../customer.js';
import { addAbout } from '../messages/fields.js';
import { messagesOf, STATUS, type Status } from '../messages/message.js';
import { NEEDS_SEND } from '../messages/operations.js';
import { sizeOf } from '../sms-segments.js';
import {
  type BroadcastTotals,
  broadcastFields,
  type RenderedMessage,
  SAMPLES,
  SKIPPED_NAMED,
} from './audience.js';
import { broadcastsOf, SKIPPED_FIELDS, type Skipped, TOTAL_FIELDS } from './broadcast.js';
import { cancelBroadcast, checkBroadcast, previewBroadcast, sendBroadcast } from './sending.js';

interface StatusCount {
  status: Status;
  count: number;
}

async function countByStatus(context: Context, id: string): Promise<StatusCount[]> {
  requireRead(context, messagesOf(context));
  context.reads.markUncacheable();
  const counts = await context.loaders.load('broadcast counts', id, async (ids) => {
    // Recipients whose messages are yet to be made count under the status that those will get.
    const rows = await fetchRows<StatusCount & { id: string }>(
      context,
      sql`
      SELECT id, status, sum(count)::int AS count FROM (
        SELECT broadcast_id AS id, status, count(*) FROM message t
        WHERE broadcast_id = ANY(${ids}::text[]) AND ${allowedRows(context, messagesOf(context))} GROUP BY 1, 2
        UNION ALL
        SELECT id, CASE WHEN in_doubt THEN 'UNKNOWN' WHEN canceled_at IS NOT NULL THEN 'CANCELED'
          WHEN send_at > now() THEN 'SCHEDULED' ELSE 'QUEUED' END, size
        FROM broadcast_batch JOIN broadcast ON id = broadcast_id WHERE id = ANY(${ids}::text[]) AND ${!isRestricted(context, messagesOf(context))}
      ) counted GROUP BY 1, 2 ORDER BY 2`,
    );
    return groupBy(rows, (row) => row.id);
  });
  return counts ?? [];
}

function addBroadcastFields(builder: Builder): void {
  const StatusCountType = builder.objectRef<StatusCount>('MessageStatusCount').implement({
    description: 'How many messages have one status.',
    fields: (t) =>
      storedFields(builder, t, {
        status: readOnly(STATUS, 'The status.'),
        count: readOnly(INTEGER, 'How many have it.'),
      }),
  });

  const SkippedCount = builder.objectRef<Skipped>('SkippedCount').implement({
    description: 'How many customers were skipped for one reason.',
    fields: (t) => storedFields(builder, t, SKIPPED_FIELDS),
  });

  addAbout(builder, broadcastsOf(builder));
  builder.objectFields(recordType(builder, broadcastsOf(builder)), (t) => ({
    skipped: t.expose('skipped', {
      type: [SkippedCount],
      description: 'Who in the audience got no message, by reason.',
    }),
    counts: t.field({
      type: [StatusCountType],
      description: 'Its messages by status. A status that none has is left out.',
      resolve: ({ id }, _args, context) => countByStatus(context, id),
    }),
  }));
}

const NEEDS = 'Needs the scopes `messages:send` and `customers:read`.';

function previewType(builder: Builder): ObjectRef<SchemaTypes, BroadcastTotals> {
  const BroadcastSample = builder.objectRef<RenderedMessage>('BroadcastSample').implement({
    description: 'What one recipient would get.',
    fields: (t) => ({
      to: t.exposeString('to', { description: 'Their number.' }),
      body: t.exposeString('body', { description: 'The text, filled in.' }),
      segments: t.int({
        description: 'How many parts it takes.',
        resolve: ({ body }) => sizeOf(body).segments,
      }),
    }),
  });

  const SkippedCustomers = builder
    .objectRef<BroadcastTotals['skipped'][number]>('SkippedCustomers')
    .implement({
      description: 'The customers who would be skipped for one reason.',
      fields: (t) => ({
        ...storedFields(builder, t, SKIPPED_FIELDS),
        customers: t.field({
          type: [recordType(builder, customersOf(builder))],
          description: `The first ${SKIPPED_NAMED} of them.`,
          extensions: { mostRows: () => SKIPPED_NAMED },
          async resolve({ customerIds }, _args, context) {
            const found = await Promise.all(
              customerIds.map((id) => findRecord(context, customersOf(context), id)),
            );
            return found.filter((customer) => customer !== undefined);
          },
        }),
      }),
    });

  return builder.objectRef<BroadcastTotals>('BroadcastPreview').implement({
    description: 'What a broadcast would do now.',
    fields: (t) => ({
      ...storedFields(builder, t, TOTAL_FIELDS),
      skipped: t.expose('skipped', {
        type: [SkippedCustomers],
        description: 'Who in the audience gets no message, by reason.',
        extensions: { mostRows: () => 5 },
      }),
      samples: t.expose('samples', {
        type: [BroadcastSample],
        description: `The first ${SAMPLES} messages.`,
      }),
    }),
  });
}

export function addBroadcasts(builder: Builder): void {
  addBroadcastFields(builder);
  const BroadcastInput = derivedInput(
    builder,
    'BroadcastInput',
    'A template, and the customers to send it to.',
    (t) => ({
      audience: t.field({
        type: whereType(builder, customersOf(builder)),
        required: true,
        description: 'Which customers. An empty filter picks all.',
      }),
      ...inputFields(builder, t, broadcastFields(builder.model), true),
    }),
  );

  const input = { type: BroadcastInput, required: true, description: 'What to send, and to whom.' } as const;
  const checkArguments = (args: Values, context: Context): Promise<void> =>
    checkBroadcast(context, (args.input ?? {}) as Values);

  builder.queryField('previewBroadcast', (t) =>
    t.field({
      type: previewType(builder),
      description: `Works out a broadcast without sending it. ${NEEDS}`,
      args: { input: t.arg(input) },
      extensions: { checkArguments },
      resolve: (_root, args, context) => previewBroadcast(context, args.input),
    }),
  );

  builder.mutationFields((t) => ({
    sendBroadcast: t.field({
      type: recordType(builder, broadcastsOf(builder)),
      nullable: true,
      description: `Fixes the recipients and their texts now; workers then send them. ${NEEDS}`,
      args: {
        input: t.arg(input),
        maxRecipients: t.arg.int({
          required: true,
          description: 'Refuse if there are more: a guard against a wrong filter.',
        }),
      },
      extensions: { checkArguments },
      resolve: (_root, args, context) => sendBroadcast(context, args.input, args.maxRecipients),
    }),
    cancelBroadcast: t.field({
      type: recordType(builder, broadcastsOf(builder)),
      nullable: true,
      description: `Cancels those of its messages that are not yet handed over. ${NEEDS_SEND}`,
      args: { id: t.arg.id({ required: true, description: "The broadcast's id." }) },
      resolve: (_root, { id }, context) => cancelBroadcast(context, id),
    }),
  }));
}
