import type { ObjectRef } from '@pothos/core';
import type { Builder, SchemaTypes } from '../../graphql/builder.js';
import type { Context } from '../../graphql/context.js';
import type { Values } from '../../model/kind.js';
import { findRecord } from '../../records/read.js';
import { derivedInput, whereType } from '../../records/schema/filters.js';
import { inputFields } from '../../records/schema/inputs.js';
import { recordType, storedFields } from '../../records/schema/objects.js';
import { customersOf } from '../customer.js';
import { NEEDS_SEND } from '../messages/operations.js';
import { sizeOf } from '../segments.js';
import {
  type BroadcastTotals,
  broadcastFields,
  type RenderedMessage,
  SAMPLES,
  SKIPPED_NAMED,
} from './audience.js';
import { broadcastsOf, SKIPPED_FIELDS, TOTAL_FIELDS } from './broadcast.js';
import { cancelBroadcast, checkBroadcast, previewBroadcast, sendBroadcast } from './sending.js';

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

export function addBroadcastOperations(builder: Builder): void {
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
