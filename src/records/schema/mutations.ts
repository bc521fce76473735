import { capitalized, grouped } from '../../common/words.js';
import type { Builder } from '../../graphql/builder.js';
import { LIMITS } from '../../graphql/limits.js';
import type { Kind, Values } from '../../model/kind.js';
import { checkValues, dryRun } from '../write/dry-run.js';
import { upsertRecords } from '../write/upsert.js';
import type { Input } from '../write/validation.js';
import { createRecords, deleteRecords, type Update, updateRecord, updateRecords } from '../write/write.js';
import { derivedInput } from './filters.js';
import { IF_VERSION, recordFields } from './inputs.js';
import { recordType } from './objects.js';

// In a dry run, any argument may be missing.
function inputsOf({ inputs }: Values): Input[] {
  return ((inputs ?? []) as Values[]).map((values = {}, index) => ({ values, path: ['inputs', index] }));
}

function inputOf({ input }: Values): Input {
  return { values: (input ?? {}) as Values, path: ['input'] };
}

function updatesOf({ updates }: Values): Input[] {
  return ((updates ?? []) as Partial<Update>[]).map(({ id = '', input = {} }, index) => ({
    id,
    values: input,
    path: ['updates', index, 'input'],
  }));
}

function mostRows({ inputs, updates }: Values): number {
  return [inputs ?? updates].flat().length;
}

/** Adds a kind's create, update, upsert and delete mutations. */
export function addMutations(builder: Builder, kind: Kind): void {
  const { name, noun, plural, naturalKeys } = kind;
  const { model } = builder;
  const pluralName = capitalized(plural);
  const type = recordType(builder, kind);
  const needs = `Needs the scope \`${kind.writeScope}\`.`;
  const upTo = `Up to ${grouped(LIMITS.listValues.max)}`;
  const CreateInput = derivedInput(builder, `Create${name}Input`, `A new ${noun}.`, (t) =>
    recordFields(builder, t, kind, true),
  );
  const UpdateInput = derivedInput(
    builder,
    `Update${name}Input`,
    `Changes to a ${noun}. A field left out stays; null clears it.`,
    (t) => recordFields(builder, t, kind, false),
  );
  const id = { required: true, description: `The ${noun}'s id.` } as const;
  const input = { type: UpdateInput, required: true, description: 'The fields to change.' } as const;
  const ifVersion = { description: IF_VERSION };
  const OneUpdate = derivedInput(
    builder,
    model.freeName(`${name}Update`),
    `Changes to one ${noun}.`,
    (t) => ({
      id: t.id(id),
      input: t.field(input),
      ifVersion: t.int(ifVersion),
    }),
  );

  builder.mutationField(model.freeName(`update${pluralName}`), (t) =>
    t.field({
      type: [type],
      nullable: true,
      description: `Changes all of these ${plural}, or none. ${needs}`,
      args: {
        updates: t.arg({
          type: [OneUpdate],
          required: true,
          description: `${upTo} changes, each to another ${noun}.`,
        }),
      },
      extensions: { mostRows, checkArguments: (args, context) => dryRun(context, kind, updatesOf(args)) },
      resolve: (_root, { updates }, context) => updateRecords(context, kind, updates as unknown as Update[]),
    }),
  );

  const keys = naturalKeys.map((key) => key.map((field) => `\`${field}\``).join(' and '));
  if (keys.length > 0)
    builder.mutationField(model.freeName(`upsert${pluralName}`), (t) =>
      t.field({
        type: [type],
        nullable: true,
        description: `Changes the ${noun} that each input matches by ${keys.join(', or else by ')}, and creates those that match none. All are saved, or none. ${needs}`,
        args: { inputs: t.arg({ type: [UpdateInput], required: true, description: `${upTo} ${plural}.` }) },
        extensions: {
          mostRows,
          checkArguments: (args, context) => checkValues(context, kind, inputsOf(args)),
        },
        resolve: (_root, args, context) => upsertRecords(context, kind, inputsOf(args)),
      }),
    );

  builder.mutationFields((t) => ({
    [`create${name}`]: t.field({
      type,
      nullable: true,
      description: `Creates a ${noun}. ${needs}`,
      args: { input: t.arg({ type: CreateInput, required: true, description: `The new ${noun}.` }) },
      extensions: { checkArguments: (args, context) => dryRun(context, kind, [inputOf(args)]) },
      resolve: async (_root, args, context) => (await createRecords(context, kind, [inputOf(args)]))[0],
    }),
    [`create${pluralName}`]: t.field({
      type: [type],
      nullable: true,
      description: `Creates all of these ${plural}, or none. ${needs}`,
      args: { inputs: t.arg({ type: [CreateInput], required: true, description: `${upTo} new ${plural}.` }) },
      extensions: { mostRows, checkArguments: (args, context) => dryRun(context, kind, inputsOf(args)) },
      resolve: (_root, args, context) => createRecords(context, kind, inputsOf(args)),
    }),
    [`update${name}`]: t.field({
      type,
      nullable: true,
      description: `Changes a ${noun}. ${needs}`,
      args: { id: t.arg.id(id), input: t.arg(input), ifVersion: t.arg.int(ifVersion) },
      extensions: {
        checkArguments: (args, context) => dryRun(context, kind, [{ ...inputOf(args), id: String(args.id) }]),
      },
      resolve: (_root, args, context) => updateRecord(context, kind, args),
    }),
    [`delete${name}`]: t.id({
      nullable: true,
      description: `Deletes a ${noun}, and answers its id. ${needs}`,
      args: { id: t.arg.id(id), ifVersion: t.arg.int(ifVersion) },
      resolve: (_root, args, context) =>
        deleteRecords(context, kind, [args.id], args.ifVersion).then(() => args.id),
    }),
    [`delete${pluralName}`]: t.idList({
      nullable: true,
      description: `Deletes all of these ${plural}, or none, and answers their ids. ${needs}`,
      args: { ids: t.arg.idList({ required: true, description: `${upTo} ids.` }) },
      resolve: (_root, { ids }, context) => deleteRecords(context, kind, ids).then(() => [...new Set(ids)]),
    }),
  }));
}
