// Works out what the database should store once it has a new model.

import { OperatorError } from '../../common/operator-error.js';
import { isRequired } from '../../fields/field.js';
import type { Declaration } from '../../fields/field-type.js';
import { rulesOf } from '../../fields/make-field.js';
import { IMAGE_TABLE, isImage } from '../../model/images.js';
import { fieldsOf, type Kind } from '../../model/kind.js';
import type { Model } from '../../model/model.js';
import { fieldOf } from './columns.js';
import type { NameAllocator } from './names.js';
import { inUseAs, matchNames, retired } from './renames.js';
import { kindIn, type StoredField, type StoredKind } from './stored-schema.js';

/** Gives each of a model's kinds and own fields its place, and keeps the places of those that it no longer has. */
export function diffSchema(
  before: StoredKind[],
  model: Model,
  builtIns: Model,
  names: NameAllocator,
): StoredKind[] {
  for (const kind of model.kinds) refuseTakingBuiltIn(kind, builtIns);
  const ownKinds = model.kinds.filter((kind) => kind.isOwn);
  const earlier = matchNames(
    ownKinds,
    before.filter((kind) => kind.isOwn),
  );
  const tables = new Map(
    model.kinds.map((kind) => [
      kind.name,
      kind.isOwn ? (earlier.get(kind)?.table ?? names.table(kind.name)) : kind.tableName,
    ]),
  );

  const inUse = model.kinds.map((kind): StoredKind => {
    const table = tables.get(kind.name) as string;
    const was = kindIn(before, table);
    const fields = diffFields(kind, was?.fields ?? [], tables, (key) => names.column(table, key));
    const search = searchedColumns(kind, fields);
    const builtIn = builtIns.find(kind.name);
    const builtInSearch = builtIn && searchedColumns(builtIn, []);
    const isSearchAsBuilt = builtIn && !was?.search && `${search}` === `${builtInSearch}`;
    return {
      ...inUseAs(kind, was),
      table,
      prefix: kind.isOwn ? (was?.prefix ?? names.prefix(kind.name)) : kind.prefix,
      isOwn: kind.isOwn,
      fields,
      search: isSearchAsBuilt ? undefined : search,
      builtInSearch,
    };
  });
  const leftOut = builtIns.kinds
    .filter(({ name }) => !model.find(name))
    .map((kind) => leaveOut(kind, kindIn(before, kind.tableName)));
  const takenOut = before.filter(({ isOwn, table }) => isOwn && !kindIn(inUse, table));
  const unused = [...leftOut, ...takenOut].map((kind) => ({
    ...retired(kind, ownKinds),
    fields: kind.fields.map((field) => retired(field, [])),
  }));
  return [...inUse, ...unused];
}

function diffFields(
  kind: Kind,
  before: StoredField[],
  tables: Map<string, string>,
  newColumn: (key: string) => string,
): StoredField[] {
  const wanted = fieldsOf(kind).flatMap(({ name: key, isOwn, declared }) =>
    isOwn && declared ? { key, declared, name: declared.name, renamedFrom: declared.renamedFrom } : [],
  );
  // No other value can become an image. So the catalog's `image` and a user's field of that name never share a column.
  const ofSort = <Each extends { declared: Declaration }>(fields: Each[], images: boolean): Each[] =>
    fields.filter((field) => isImage(rulesOf(field.declared)) === images);
  const earlier = new Map(
    [true, false].flatMap((images) => [...matchNames(ofSort(wanted, images), ofSort(before, images))]),
  );
  const inUse = wanted.map((given): StoredField => {
    const { key, declared } = given;
    const rules = rulesOf(declared);
    return {
      ...inUseAs(given, earlier.get(given)),
      column: earlier.get(given)?.column ?? newColumn(key),
      declared,
      isDisplayName: key === kind.displayField,
      target: isImage(rules) ? IMAGE_TABLE : tables.get(rules.relation?.to ?? ''),
    };
  });
  const unused = before.filter(({ column }) => !inUse.some((field) => field.column === column));
  return [...inUse, ...unused.map((field) => retired(field, ofSort(wanted, isImage(fieldOf(field)))))];
}

function searchedColumns({ searchFields, fields }: Kind, own: StoredField[]): string[] {
  return searchFields.flatMap(
    (key) => own.find(({ name }) => name === key)?.column ?? fields[key]?.column ?? [],
  );
}

function leaveOut({ name, tableName, prefix, isInCatalog, relations }: Kind, was?: StoredKind): StoredKind {
  const idleKeys = Object.values(relations).flatMap(({ many, from, target }) =>
    isInCatalog && !many ? { column: from, target: target.tableName } : [],
  );
  const { fields = [], search, builtInSearch } = was ?? {};
  return {
    name,
    formerNames: [],
    isInUse: false,
    table: tableName,
    prefix,
    isOwn: false,
    fields,
    search,
    builtInSearch,
    idleKeys,
  };
}

/** Built-in tables and columns belong to the migrations, so nothing of a config's can take them over. */
function refuseTakingBuiltIn({ name, renamedFrom, fields }: Kind, builtIns: Model): void {
  const builtIn = builtIns.find(name);
  if (renamedFrom && (builtIn || builtIns.find(renamedFrom)))
    throw new OperatorError(
      `${name} cannot be renamed from ${renamedFrom}: built-in kinds keep their names.`,
    );
  for (const [key, field] of Object.entries(builtIn?.fields ?? {})) {
    const builtInName = field.declared?.name ?? key;
    const taker = Object.values(fields).find(
      (each) => each.declared?.renamedFrom === builtInName && isImage(each) === isImage(field),
    );
    if (fields[key]?.isOwn && isRequired(field))
      throw new OperatorError(`${name}.${key} is built in and required. Give your field another name.`);
    if (taker && !fields[key]?.isOwn)
      throw new OperatorError(
        `${name}.${taker.declared?.name} cannot be renamed from ${builtInName}: built-in fields keep their names.`,
      );
  }
}
