import type { InputFieldMap } from '@pothos/core';
import { type Builder, onceEach } from '../../graphql/builder.js';
import { LIMITS } from '../../graphql/limits.js';
import { describeInput, type Fields, isRequired } from '../../model/field.js';
import type { Kind, Parts, Values } from '../../model/kind.js';
import { capitalized, grouped } from '../../words.js';
import {
  checkCreate,
  checkUpdate,
  createRecords,
  deleteRecords,
  type Input,
  updateRecord,
} from '../write/write.js';
import { derivedInput, type InputBuilder } from './filters.js';
import { recordType } from './objects.js';
import { graphqlType } from './values.js';

export const IF_VERSION =
  'Go ahead only if the record is still at this version; otherwise answer `CONFLICT`.';

/** The GraphQL input fields for what can be written. In a change, none is required. */
export function inputFields(
  builder: Builder,
  t: InputBuilder,
  fields: Fields,
  isNew: boolean,
): InputFieldMap {
  const writable = Object.entries(fields).filter(([, field]) => field.clean);
  return Object.fromEntries(
    writable.map(([name, field]) => {
      const required = isNew && isRequired(field);
      return [
        name,
        t.field({ type: graphqlType(builder, field.type), required, description: describeInput(field) }),
      ];
    }),
  );
}

const partInput = onceEach((builder, parts: Parts) =>
  derivedInput(builder, `${parts.name}Input`, `The fields of a ${parts.name}.`, (t) =>
    inputFields(builder, t, parts.fields, true),
  ),
);

function recordFields(builder: Builder, t: InputBuilder, kind: Kind, isNew: boolean): InputFieldMap {
  const fields = inputFields(builder, t, kind.fields, isNew);
  for (const [name, parts] of Object.entries(kind.parts)) {
    const description = `${parts.listDescription} Up to ${parts.max}.${isNew ? '' : ' A given list replaces the old one.'}`;
    fields[name] = t.field({ type: [partInput(builder, parts)], description });
  }
  return fields;
}

function single({ input }: Values): Input[] {
  return [{ values: (input ?? {}) as Values, path: ['input'] }];
}

function batch({ inputs }: Values): Input[] {
  return ((inputs ?? []) as (Values | undefined)[]).map((values = {}, index) => ({
    values,
    path: ['inputs', index],
  }));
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

  builder.mutationFields((t) => ({
    [`create${name}`]: t.field({
      type,
      nullable: true,
      description: `Creates a ${noun}. ${needs}`,
      args: { input: t.arg({ type: CreateInput, required: true, description: `The new ${noun}.` }) },
      extensions: { checkArguments: (args, context) => checkCreate(context, kind, single(args)) },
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
        checkArguments: (args, context) => checkCreate(context, kind, batch(args)),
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
          checkUpdate(context, kind, String(args.id), (args.input ?? {}) as Values),
      },
      resolve: (_root, args, context) => updateRecord(context, kind, args, args.input),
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
