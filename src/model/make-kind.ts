import { mapValues } from '../common/collections.js';
import { inWords, pluralOf, snakeCase, uncapitalized } from '../common/words.js';
import { DATE_TIME } from '../fields/date-time.js';
import { type Field, type Fields, readOnly } from '../fields/field.js';
import type { Declaration, FieldPlace } from '../fields/field-type.js';
import { ID } from '../fields/id.js';
import { image, relation } from '../fields/index.js';
import { makeField, rulesOf, storedName } from '../fields/make-field.js';
import { INTEGER } from '../fields/number.js';
import type { BuiltInField, BuiltInKind, KindConfig, Layout, PartsConfig } from './config.js';
import { BUILT_IN_IMAGE_COLUMN, isImage } from './images.js';
import { type Kind, type Parts, tableFields } from './kind.js';

export const CATALOG_SCOPES = { read: 'catalog:read', write: 'catalog:write' } as const;

export const RECORD_FIELDS = {
  id: readOnly<string>(ID, 'Opaque, and unique across all types.'),
  version: readOnly<number>(INTEGER, 'Starts at 1 and grows with each change. Pass it as `ifVersion`.'),
  createdAt: readOnly<string>(DATE_TIME, 'When the record was made.'),
  updatedAt: readOnly<string>(DATE_TIME, 'When the record last changed.'),
};

/** What every kind in the catalog has. */
export const CATALOG_FIELDS = {
  category: relation('Category', { description: 'The category that the item is in.' }),
  image: image({ description: 'A picture of the item.' }),
};

/** The image came after the first release, so it yields to a field of the user's that needs one of its names. */
function catalogFieldsBeside(own: KindConfig['fields'] = {}): Record<string, Declaration> {
  const isTaken = Object.keys(own).some((name) => /^image(id)?$/i.test(name.replaceAll('_', '')));
  return isTaken ? { category: CATALOG_FIELDS.category } : CATALOG_FIELDS;
}

/** Makes a kind from what is built in of it, what the config says of it, or both. Its relations come later. */
export function makeKind(
  name: string,
  builtIn: BuiltInKind | undefined,
  own: KindConfig,
  place?: Layout[string],
): Kind {
  const given = Object.entries(own).filter(([, value]) => value !== undefined);
  const config = { ...builtIn, ...(Object.fromEntries(given) as KindConfig) };
  const { read, write } = config.scopes ?? CATALOG_SCOPES;
  const isInCatalog = !(builtIn ?? own).scopes;
  const shared = isInCatalog ? catalogFieldsBeside(own.fields) : {};
  const ownFields = builtIn ? { ...own.fields } : { ...own.fields, ...shared, ...own.fields };
  const declared: Record<string, BuiltInField> = {
    ...(builtIn && { ...builtIn.fields, ...shared }),
    ...ownFields,
  };
  const displayField =
    config.displayName ?? Object.keys(declared).find((each) => isPublicText(declared[each]));

  const fields = tableFields(RECORD_FIELDS);
  for (const [fieldName, declaration] of Object.entries(declared)) {
    const [key, field] = fieldFrom(declaration, {
      kindName: name,
      name: fieldName,
      isDisplayName: fieldName === displayField,
    });
    // A config that declares it again only gives it options.
    const isBuiltInImage = builtIn && isInCatalog && fieldName === 'image' && isImage(field);
    const isOwn = !isBuiltInImage && Object.hasOwn(ownFields, fieldName);
    const column = isBuiltInImage ? BUILT_IN_IMAGE_COLUMN : isOwn && place?.columns[fieldName];
    fields[key] = { ...field, name: key, isOwn, column: column || snakeCase(key) };
  }

  const tableName = place?.table ?? snakeCase(name);
  const noun = uncapitalized(name);

  return {
    name,
    noun,
    plural: config.plural ?? pluralOf(noun),
    description: config.description ?? `One ${inWords(name)}.`,
    tableName,
    sources: [tableName, ...Object.values(fields).flatMap(({ computed }) => computed?.from ?? [])],
    prefix: builtIn?.prefix ?? place?.prefix ?? name.toLowerCase().replace(/[^a-z]/g, ''),
    readScope: read,
    writeScope: write,
    fields,
    parts: mapValues(builtIn?.parts ?? {}, (each) => makeParts(each, tableName, read)),
    relations: {},
    references: {},
    naturalKeys: naturalKeysOf(config.naturalKeys, fields),
    displayField,
    searchFields: Object.keys(fields)
      .filter((each) => fields[each]?.declared?.search)
      .sort((a, b) => Number(b === displayField) - Number(a === displayField)),
    isInCatalog,
    isOwn: !builtIn,
    isManaged: builtIn?.isManaged,
    events: builtIn?.events ?? ['created', 'updated', 'deleted'],
    resolvedFields: builtIn?.resolvedFields ?? (isInCatalog ? ['displayName'] : []),
    internalColumns: builtIn?.internalColumns,
    check: builtIn?.check,
    hooks: own.hooks,
    rows: own.rows,
    renamedFrom: own.renamedFrom,
  };
}

function isDeclaration(field: BuiltInField | undefined): field is Declaration & { refine?: Partial<Field> } {
  return typeof field?.type === 'string';
}

function isPublicText(field: BuiltInField | undefined): boolean {
  return isDeclaration(field) && !field.scope && rulesOf(field).type.text?.isFree === true;
}

function fieldFrom(given: BuiltInField, place: FieldPlace): [name: string, field: Field] {
  if (!isDeclaration(given)) return [place.name, given];
  const { refine, ...declaration } = given;
  return [storedName(place.name, declaration), { ...makeField(declaration, place), ...refine }];
}

/** A key may name a relation, and then stands for its id. */
function naturalKeysOf(given: KindConfig['naturalKeys'], fields: Fields): Kind['naturalKeys'] {
  const names = Object.keys(fields);
  const keys = given ?? names.filter((name) => fields[name]?.unique).map((name) => [name]);
  return keys.map((key) =>
    key.map((name) => names.find((each) => fields[each]?.declared?.name === name) ?? name),
  );
}

function makeParts({ fields, ...config }: PartsConfig, ownerTable: string, readScope: string): Parts {
  const tableName = snakeCase(config.name);
  return {
    ...config,
    tableName,
    sources: [tableName],
    ownerColumn: `${ownerTable}_id`,
    fields: tableFields(
      mapValues(fields, (given, name) => makeField(given, { kindName: config.name, name })),
    ),
    relations: {},
    readScope,
  };
}
