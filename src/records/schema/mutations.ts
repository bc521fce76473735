import { capitalized, grouped } from '../../common/words.js';
import type { Builder } from '../../graphql/builder.js';
import { LIMITS } from '../../graphql/limits.js';
import type { Kind, Values } from '../../model/kind.js';
import { dryRun } from '../write/dry-run.js';
import type { Input } from '../write/validation.js';
import { createRecords, deleteRecords, updateRecord } from '../write/write.js';
import { addBatchUpdates } from './batches.js';
import { derivedInput } from './filters.js';
import { batch, IF_VERSION, recordFields } from './inputs.js';
import { recordType } from './objects.js';

function single({ input }: Values): Input[] {
  return [{ values: (input ?? {}) as Values, path: ['input'] }];
}

/** Adds a kind's create, update and delete mutations. */
export function addMutations(builder: Builder, kind: Kind): void {
  const { name, noun, plural } = kind;
  const pluralName = capitalized(plural);
  const type = recordType(builder, kind);
  const needs = `Needs the scope \`${kind.writeScope}\`.`;
  const id = { required: true, description: `The ${noun}'s id.` } as const;
  const CreateInput = derivedInput(builder, `Create${name}Input`, `A new ${noun}.`, (t) =>
    recordFields(builder, t, kind, true),
  );
  const UpdateInput = derivedInput(
    builder,
    `Update${name}Input`,
    `Changes to a ${noun}. A field left out stays; null clears it.`,
    (t) => recordFields(builder, t, kind, false),
  );

  addBatchUpdates(builder, kind, UpdateInput);
  builder.mutationFields((t) => ({
    [`create${name}`]: t.field({
      type,
      nullable: true,
      description: `Creates a ${noun}. ${needs}`,
      args: { input: t.arg({ type: CreateInput, required: true, description: `The new ${noun}.` }) },
      extensions: { checkArguments: (args, context) => dryRun(context, kind, single(args)) },
      resolve: async (_root, args, context) => (await createRecords(context, kind, single(args)))[0],
    }),
    [`create${pluralName}`]: t.field({
      type: [type],
      nullable: true,
      description: `Creates all of these ${plural}, or none. ${needs}`,
      args: {
        inputs: t.arg({
          type: [CreateInput],
          required: true,
          description: `Up to ${grouped(LIMITS.listValues)} new ${plural}.`,
        }),
      },
      extensions: {
        mostRows: ({ inputs }) => [inputs].flat().length,
        checkArguments: (args, context) => dryRun(context, kind, batch(args)),
      },
      resolve: (_root, args, context) => createRecords(context, kind, batch(args)),
    }),
    [`update${name}`]: t.field({
      type,
      nullable: true,
      description: `Changes a ${noun}. ${needs}`,
      args: {
        id: t.arg.id(id),
        input: t.arg({ type: UpdateInput, required: true, description: 'The fields to change.' }),
        ifVersion: t.arg.int({ description: IF_VERSION }),
      },
      extensions: {
        checkArguments: (args, context) =>
          dryRun(
            context,
            kind,
            single(args).map((input) => ({ ...input, id: String(args.id) })),
          ),
      },
      resolve: (_root, args, context) => updateRecord(context, kind, args),
    }),
    [`delete${name}`]: t.id({
      nullable: true,
      description: `Deletes a ${noun}, and answers its id. ${needs}`,
      args: { id: t.arg.id(id), ifVersion: t.arg.int({ description: IF_VERSION }) },
      resolve: (_root, args, context) =>
        deleteRecords(context, kind, [args.id], args.ifVersion).then(() => args.id),
    }),
    [`delete${pluralName}`]: t.idList({
      nullable: true,
      description: `Deletes all of these ${plural}, or none, and answers their ids. ${needs}`,
      args: {
        ids: t.arg.idList({ required: true, description: `Up to ${grouped(LIMITS.listValues)} ids.` }),
      },
      resolve: (_root, { ids }, context) => deleteRecords(context, kind, ids).then(() => [...new Set(ids)]),
    }),
  }));
}
