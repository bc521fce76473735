import { idsOf } from '../../common/collections.js';
import { type Queryable, raw, type Sql, selectValues, sql } from '../../common/sql.js';
import { type FieldError, ValidationIssue } from '../../fields/errors.js';
import type { Field } from '../../fields/field.js';
import type { Context } from '../../graphql/context.js';
import { IMAGE_TABLE, isImage } from '../../model/images.js';
import { isIdOf, type Kind, type TableField, writableFields } from '../../model/kind.js';
import { columnOf, tableOf } from '../columns.js';
import { allowedRows } from '../list/where.js';
import type { Draft } from './validation.js';

const NO_SUCH_IMAGE = new ValidationIssue(
  'NOT_FOUND',
  'is not the id of any image. Upload one to /images for its id',
);

/** The values of a field `name` that have been looked up already. */
export interface KnownKeys<Item extends Draft> {
  isFree(draft: Item, name: string): boolean;
  exists(draft: Item, name: string, id: string): boolean;
}

/** Finds the drafts' unique values that are taken, and their references that lead nowhere. */
export async function findKeyErrors<Item extends Draft>(
  context: Context,
  kind: Kind,
  drafts: Item[],
  known?: KnownKeys<Item>,
): Promise<[Item, FieldError][]> {
  const errors: [Item, FieldError][] = [];
  for (const field of writableFields(kind)) {
    const { name } = field;
    const targets = kind.references[name];
    const holdsIds = targets || isImage(field);
    if (!holdsIds && !field.unique) continue;
    const withValue = drafts.filter((draft) => (draft.values[name] ?? null) !== null);
    if (holdsIds) {
      const references = referencesIn(withValue, name, known);
      const found = await findExisting(context, targets, [...new Set(idsOf(references))]);
      const issue = targets ? notFound(targets) : NO_SUCH_IMAGE;
      for (const { draft, id, index } of references) {
        if (found.has(id)) continue;
        const path = [...draft.path, name];
        const label = `The entry ${JSON.stringify(id.slice(0, 60))}`;
        errors.push([draft, index === undefined ? issue.at(path) : issue.at([...path, index], label)]);
      }
    }
    if (!field.unique) continue;
    const taken = new ValidationIssue('DUPLICATE', `is already used by another ${kind.noun}`);
    const unknown = withValue.filter((draft) => !known?.isFree(draft, name));
    for (const draft of await findTaken(context.db, kind, field, unknown))
      errors.push([draft, taken.at([...draft.path, name])]);
  }
  return errors;
}

export async function checkKeys(context: Context, kind: Kind, drafts: Draft[]): Promise<FieldError[]> {
  return (await findKeyErrors(context, kind, drafts)).map(([, error]) => error);
}

export function repeated(kind: Kind): ValidationIssue {
  return new ValidationIssue('DUPLICATE', `names the same ${kind.noun} as an earlier entry`);
}

export function notFound(targets: readonly Kind[]): ValidationIssue {
  return new ValidationIssue(
    'NOT_FOUND',
    `is not the id of any ${targets.map((kind) => kind.noun).join(' or ') || 'record'}`,
  );
}

/** A value in the form that its field's unique index compares. */
export function uniqueForm(field: Field, value: Sql): Sql {
  return field.unique === 'ignoring case' ? sql`lower(${value} COLLATE "und-x-icu")` : value;
}

async function findTaken<Item extends Draft>(
  db: Queryable,
  kind: Kind,
  field: TableField,
  drafts: Item[],
): Promise<Item[]> {
  if (drafts.length === 0) return [];
  const values = drafts.map((draft) => String(draft.values[field.name]));
  const ownIds = drafts.map((draft) => draft.ownId ?? '');
  const indexes = await selectValues<number>(
    db,
    sql`
    SELECT position::int - 1
    FROM (
      SELECT position, key, own_id, row_number() OVER (PARTITION BY key ORDER BY position) > 1 AS repeats
      FROM unnest(${values}::text[], ${ownIds}::text[]) WITH ORDINALITY given(value, own_id, position),
        LATERAL (SELECT ${uniqueForm(field, raw(`value::${field.type.postgres}`))} AS key) keyed
    ) given
    WHERE repeats OR EXISTS (
      SELECT FROM ${tableOf(kind)} t WHERE ${uniqueForm(field, raw(columnOf(field)))} = given.key AND t.id <> given.own_id
    )
    ORDER BY position`,
  );
  return indexes.map((index) => drafts[index] as Item);
}

/** An id in a list has its `index` there. */
type Reference<Item> = { draft: Item; id: string; index?: number };

function referencesIn<Item extends Draft>(
  drafts: Item[],
  name: string,
  known?: KnownKeys<Item>,
): Reference<Item>[] {
  const references: Reference<Item>[] = [];
  for (const draft of drafts) {
    const add = (id: string, index?: number): unknown =>
      known?.exists(draft, name, id) || references.push({ draft, id, index });
    const value = draft.values[name];
    if (Array.isArray(value)) value.forEach(add);
    else add(value as string);
  }
  return references;
}

/** The ids that belong to readable records of the `targets`, or with none of those, to images. */
async function findExisting(
  context: Context,
  targets: readonly Kind[] | undefined,
  ids: string[],
): Promise<Set<string>> {
  const found = new Set<string>();
  async function lookIn(table: Sql, wanted: string[], allowed: () => Sql): Promise<void> {
    if (wanted.length === 0) return;
    const ids = await selectValues(
      context.db,
      sql`SELECT t.id FROM ${table} t WHERE t.id = ANY(${wanted}::text[]) AND ${allowed()}`,
    );
    for (const id of ids) found.add(id);
  }
  if (!targets) await lookIn(raw(IMAGE_TABLE), ids, () => sql`TRUE`);
  for (const target of targets ?? []) {
    const wanted = ids.filter((id) => isIdOf(target, id));
    await lookIn(tableOf(target), wanted, () => allowedRows(context, target));
  }
  return found;
}
