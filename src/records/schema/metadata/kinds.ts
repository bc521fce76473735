import type { Caller } from '../../../access/scopes.js';
import { capitalized } from '../../../common/words.js';
import { labelOf } from '../../../fields/errors.js';
import type { Builder } from '../../../graphql/builder.js';
import { isKind, type Kind, type Parts, type Relation } from '../../../model/kind.js';
import { fieldMetadataType, LABEL, visibleFields } from './fields.js';

const mayWrite = (kind: Kind, caller: Caller): boolean => !kind.isManaged && caller.can(kind.writeScope);

const operationsType = (builder: Builder) =>
  builder.objectRef<Kind>(builder.model.freeName('KindOperations')).implement({
    description:
      "The names of a kind's queries, mutations and inputs. Messages and broadcasts have none for writing.",
    fields: (t) => {
      const reading = (description: string, resolve: (kind: Kind) => string) =>
        t.string({ description, resolve });
      const writing = (description: string, name: (kind: Kind) => string) =>
        t.string({ description, nullable: true, resolve: (kind) => (kind.isManaged ? null : name(kind)) });
      return {
        get: reading('The query for one record.', ({ noun }) => noun),
        list: reading('The query for a list.', ({ plural }) => plural),
        whereInput: reading('The type of `where`.', ({ name }) => `${name}Where`),
        orderInput: reading('The type of an entry in `orderBy`.', ({ name }) => `${name}Order`),
        create: writing('The mutation that creates one.', ({ name }) => `create${name}`),
        createMany: writing(
          'The mutation that creates several.',
          ({ plural }) => `create${capitalized(plural)}`,
        ),
        update: writing('The mutation that changes one.', ({ name }) => `update${name}`),
        updateMany: writing('The mutation that changes several.', ({ plural }) =>
          builder.model.freeName(`update${capitalized(plural)}`),
        ),
        delete: writing('The mutation that deletes one.', ({ name }) => `delete${name}`),
        deleteMany: writing(
          'The mutation that deletes several.',
          ({ plural }) => `delete${capitalized(plural)}`,
        ),
        createInput: writing('The type of a new record.', ({ name }) => `Create${name}Input`),
        updateInput: writing('The type of a change.', ({ name }) => `Update${name}Input`),
        updateEntry: writing('The type of an entry in `updates`.', ({ name }) =>
          builder.model.freeName(`${name}Update`),
        ),
        changed: t.string({
          nullable: true,
          description: 'The subscription that tells of its changes. Broadcasts have none.',
          resolve: ({ events, noun, isInCatalog }) =>
            events.length === 0 ? null : `${isInCatalog ? 'catalog' : noun}Changed`,
        }),
      };
    },
  });

const relationType = (builder: Builder) =>
  builder.objectRef<Relation & { name: string }>(builder.model.freeName('KindRelation')).implement({
    description: 'A way from a record to others.',
    fields: (t) => ({
      name: t.exposeString('name', { description: 'Its name in queries and filters.' }),
      label: t.string(LABEL),
      description: t.exposeString('description', { description: 'What it leads to.' }),
      target: t.string({ description: 'The kind that it leads to.', resolve: ({ target }) => target.name }),
      many: t.exposeBoolean('many', { description: 'Whether it is read as a connection.' }),
      inputName: t.exposeString('field', {
        nullable: true,
        description: 'The input field that sets it. Null if it is set from the other end.',
      }),
    }),
  });

const partsType = (builder: Builder) =>
  builder
    .objectRef<{ name: string; parts: Parts; kind: Kind }>(builder.model.freeName('KindParts'))
    .implement({
      description: "A list that belongs to its record and is written with it, such as a food's measures.",
      fields: (t) => ({
        name: t.exposeString('name', { description: 'Its name in queries, filters and inputs.' }),
        label: t.string(LABEL),
        description: t.string({
          description: 'What it holds.',
          resolve: ({ parts }) => parts.listDescription,
        }),
        max: t.int({ description: 'How many entries it may have.', resolve: ({ parts }) => parts.max }),
        fields: t.field({
          type: [fieldMetadataType(builder)],
          description: 'The fields of an entry.',
          resolve: ({ parts, kind }, _args, { caller }) =>
            visibleFields(parts, caller, { writable: mayWrite(kind, caller), sortable: false }),
        }),
      }),
    });

const kindType = (builder: Builder) =>
  builder.objectRef<Kind>(builder.model.freeName('Kind')).implement({
    description: 'A kind of record, as far as the caller may see it.',
    fields: (t) => ({
      name: t.exposeString('name', { description: 'Its type, such as `Movie`.' }),
      plural: t.exposeString('plural', {
        description: 'Its name in lists, routes and commands, such as `movies`.',
      }),
      label: t.string(LABEL),
      pluralLabel: t.string({
        description: 'Its plural in words.',
        resolve: ({ plural }) => labelOf([plural]),
      }),
      description: t.exposeString('description', { description: 'What one record is.' }),
      inCatalog: t.exposeBoolean('isInCatalog', { description: 'Whether its records are catalog items.' }),
      displayField: t.exposeString('displayField', {
        nullable: true,
        description: 'The field that names a record.',
      }),
      searchable: t.boolean({
        description: 'Whether its list takes `search`.',
        resolve: ({ searchFields }) => searchFields.length > 0,
      }),
      readable: t.boolean({
        description: 'Whether this caller may read it.',
        resolve: ({ readScope }, _args, { caller }) => caller.can(readScope),
      }),
      writable: t.boolean({
        description: 'Whether this caller may create, change and delete its records.',
        resolve: (kind, _args, { caller }) => mayWrite(kind, caller),
      }),
      operations: t.field({
        type: operationsType(builder),
        description: 'How to ask for it.',
        resolve: (kind) => kind,
      }),
      fields: t.field({
        type: [fieldMetadataType(builder)],
        description: 'Its fields in their declared order, and then those that every record has.',
        resolve: (kind, _args, { caller }) =>
          visibleFields(kind, caller, { writable: mayWrite(kind, caller), sortable: true }),
      }),
      relations: t.field({
        type: [relationType(builder)],
        description: 'The relations that this caller may follow, also those that lead back from other kinds.',
        resolve: ({ relations }, _args, { caller }) =>
          Object.entries(relations)
            .filter(
              ([, { target, scope }]) =>
                isKind(target) && caller.can(target.readScope) && (!scope || caller.can(scope)),
            )
            .map(([name, relation]) => ({ ...relation, name })),
      }),
      parts: t.field({
        type: [partsType(builder)],
        description: 'The lists that are written with a record.',
        resolve: (kind) => Object.entries(kind.parts).map(([name, parts]) => ({ name, parts, kind })),
      }),
    }),
  });

/** Publishes the model, so that a client can build lists and forms with no code for a kind. */
export function addKinds(builder: Builder): void {
  builder.queryField(builder.model.freeName('kinds'), (t) =>
    t.field({
      type: [kindType(builder)],
      description: 'The kinds that the caller may read or write, with their fields and rules.',
      resolve: (_root, _args, { model, caller }) =>
        model.kinds.filter((kind) => caller.can(kind.readScope) || caller.can(kind.writeScope)),
    }),
  );
}
