import { raw, type Sql, sql } from '../../common/sql.js';
import type { Queryable } from '../../database/client.js';
import type { Field } from '../../fields/field.js';
import { type FieldError, type Path, ValidationIssue } from '../../fields/validation-issue.js';
import type { Context } from '../../graphql/context.js';
import { isImage } from '../../model/images.js';
import { isIdOf, type Kind, writableFields } from '../../model/kind.js';
import { columnOf, tableOf } from '../columns.js';
import { allowedRows } from '../list/where.js';
import { checkImages } from './image-checks.js';
import type { Draft } from './validation.js';

/** An id in an input. One in a list needs a `label`, to tell it from the others. */
interface Reference {
  id: string;
  path: Path;
  label?: string;
}

/** Finds the drafts' unique values that are taken, and their references that lead nowhere. */
export async function checkKeys(context: Context, kind: Kind, drafts: Draft[]): Promise<FieldError[]> {
  const errors: FieldError[] = [];
  for (const [name, field] of writableFields(kind)) {
    const targets = kind.references[name];
    const withValue = drafts.filter((draft) => (draft.values[name] ?? null) !== null);
    if (withValue.length === 0) continue;
    if (isImage(field)) errors.push(...(await checkImages(context.db, name, withValue)));
    const dangling = targets ? await findDangling(context, targets, name, withValue) : [];
    errors.push(...dangling.map(({ path, label }) => notFound(targets as Kind[]).at(path, label)));
    if (!field.unique) continue;
    const clashing = await findTaken(context.db, kind, name, withValue);
    errors.push(...clashing.map(({ path }) => taken(kind).at([...path, name])));
  }
  return errors;
}

export function taken(kind: Kind): ValidationIssue {
  return new ValidationIssue('DUPLICATE', `is already used by another ${kind.noun}`);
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

async function findTaken(db: Queryable, kind: Kind, name: string, drafts: Draft[]): Promise<Draft[]> {
  const values = drafts.map((draft) => String(draft.values[name]));
  const ownIds = drafts.map((draft) => draft.ownId ?? '');
  const field = kind.fields[name] as Field;
  const rows = await db.$queryRaw<{ index: number }[]>(sql`
    SELECT position::int - 1 AS index
    FROM (
      SELECT position, key, own_id, row_number() OVER (PARTITION BY key ORDER BY position) > 1 AS repeats
      FROM unnest(${values}::text[], ${ownIds}::text[]) WITH ORDINALITY given(value, own_id, position),
        LATERAL (SELECT ${uniqueForm(field, raw(`value::${field.type.postgres}`))} AS key) keyed
    ) given
    WHERE repeats OR EXISTS (
      SELECT FROM ${tableOf(kind)} t WHERE ${uniqueForm(field, raw(columnOf(name, field)))} = given.key AND t.id <> given.own_id
    )
    ORDER BY position`);
  return rows.map((row) => drafts[row.index] as Draft);
}

async function findDangling(
  context: Context,
  targets: readonly Kind[],
  name: string,
  drafts: Draft[],
): Promise<Reference[]> {
  const given = drafts.flatMap<Reference>(({ path, values: { [name]: value } }) =>
    Array.isArray(value)
      ? value.map((id: string, index) => ({
          id,
          path: [...path, name, index],
          label: `The entry ${JSON.stringify(id.slice(0, 60))}`,
        }))
      : { id: value as string, path: [...path, name] },
  );
  const ids = [...new Set(given.map(({ id }) => id))];
  const found = new Set<string>();
  for (const target of targets) {
    const wanted = ids.filter((id) => isIdOf(target, id));
    if (wanted.length === 0) continue;
    const rows = await context.db.$queryRaw<{ id: string }[]>(
      sql`SELECT t.id FROM ${tableOf(target)} t WHERE t.id = ANY(${wanted}::text[]) AND ${allowedRows(context, target)}`,
    );
    for (const { id } of rows) found.add(id);
  }
  return given.filter(({ id }) => !found.has(id));
}
