import type { InputObjectRef } from '@pothos/core';
import { capitalized, grouped } from '../../common/words.js';
import type { Builder, SchemaTypes } from '../../graphql/builder.js';
import { LIMITS } from '../../graphql/limits.js';
import type { Kind, Values } from '../../model/kind.js';
import { checkValues, dryRun } from '../write/dry-run.js';
import { upsertRecords } from '../write/upsert.js';
import { type Update, updateRecords } from '../write/write.js';
import { derivedInput } from './filters.js';
import { batch, IF_VERSION } from './inputs.js';
import { recordType } from './objects.js';

/** Adds `updateProducts` and `upsertProducts`, or their like. */
export function addBatchUpdates(
  builder: Builder,
  kind: Kind,
  UpdateInput: InputObjectRef<SchemaTypes, Values>,
): void {
  const { name, noun, plural, naturalKeys } = kind;
  const needs = `Needs the scope \`${kind.writeScope}\`.`;
  const most = grouped(LIMITS.listValues);
  const OneUpdate = derivedInput(
    builder,
    builder.model.freeName(`${name}Update`),
    `Changes to one ${noun}.`,
    (t) => ({
      id: t.id({ required: true, description: `The ${noun}'s id.` }),
      input: t.field({ type: UpdateInput, required: true, description: 'The fields to change.' }),
      ifVersion: t.int({ description: IF_VERSION }),
    }),
  );

  builder.mutationField(builder.model.freeName(`update${capitalized(plural)}`), (t) =>
    t.field({
      type: [recordType(builder, kind)],
      nullable: true,
      description: `Changes all of these ${plural}, or none. ${needs}`,
      args: {
        updates: t.arg({
          type: [OneUpdate],
          required: true,
          description: `Up to ${most} changes, each to another ${noun}.`,
        }),
      },
      extensions: {
        mostRows: ({ updates }) => [updates].flat().length,
        checkArguments: ({ updates }, context) =>
          dryRun(
            context,
            kind,
            ((updates ?? []) as Partial<Update>[]).map(({ id = '', input = {} }, index) => ({
              id,
              values: input,
              path: ['updates', index, 'input'],
            })),
          ),
      },
      resolve: (_root, { updates }, context) => updateRecords(context, kind, updates as unknown as Update[]),
    }),
  );

  if (naturalKeys.length === 0) return;
  const keys = naturalKeys
    .map((key) => key.map((field) => `\`${field}\``).join(' and '))
    .join(', or else by ');
  builder.mutationField(builder.model.freeName(`upsert${capitalized(plural)}`), (t) =>
    t.field({
      type: [recordType(builder, kind)],
      nullable: true,
      description: `Changes the ${noun} that each input matches by ${keys}, and creates those that match none. All are saved, or none. ${needs}`,
      args: {
        inputs: t.arg({ type: [UpdateInput], required: true, description: `Up to ${most} ${plural}.` }),
      },
      extensions: {
        mostRows: ({ inputs }) => [inputs].flat().length,
        checkArguments: (args, context) => checkValues(context, kind, batch(args)),
      },
      resolve: (_root, args, context) => upsertRecords(context, kind, batch(args)),
    }),
  );
}
