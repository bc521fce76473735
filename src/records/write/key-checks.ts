import type { Queryable } from '../../database/client.js';
import { raw, type Sql, sql } from '../../database/sql.js';
import { type FieldError, Problem } from '../../model/problems.js';
import type { Field } from '../fields.js';
import { columnOf, type Kind, kindOfId, tableOf, writableFields } from '../kind.js';
import type { Draft } from './rules.js';

/** Finds the drafts' unique values that are taken, and their references that lead nowhere. */
export async function checkKeys(db: Queryable, kind: Kind, drafts: Draft[]): Promise<FieldError[]> {
  const errors: FieldError[] = [];
  for (const [name, field] of writableFields(kind)) {
    const holders = drafts.filter((draft) => typeof draft.values[name] === 'string');
    if (holders.length === 0 || !(field.unique || field.references)) continue;
    const values = holders.map((draft) => draft.values[name] as string);
    const [problem, indexes] = field.references
      ? [notFound(field), await findDangling(db, field.references(), values)]
      : [
          taken(kind),
          await findTaken(
            db,
            kind,
            name,
            values,
            holders.map((draft) => draft.ownId ?? ''),
          ),
        ];
    errors.push(...indexes.map((index) => problem.at([...(holders[index] as Draft).path, name])));
  }
  return errors;
}

export function taken(kind: Kind): Problem {
  return new Problem('DUPLICATE', `is already used by another ${kind.noun}`);
}

export function notFound(field: Field): Problem {
  return new Problem(
    'NOT_FOUND',
    `is not the id of any ${field
      .references?.()
      .map((kind) => kind.noun)
      .join(' or ')}`,
  );
}

/** A value in the form that its field's unique index compares. */
export function uniqueForm(field: Field, value: Sql): Sql {
  return field.unique === 'ignoring case' ? sql`lower(${value} COLLATE "und-x-icu")` : value;
}

async function findTaken(
  db: Queryable,
  kind: Kind,
  name: string,
  values: string[],
  ownIds: string[],
): Promise<number[]> {
  const field = kind.fields[name] as Field;
  const rows = await db.$queryRaw<{ index: number }[]>(sql`
    SELECT position::int - 1 AS index
    FROM (
      SELECT position, key, own_id, row_number() OVER (PARTITION BY key ORDER BY position) > 1 AS repeats
      FROM unnest(${values}::text[], ${ownIds}::text[]) WITH ORDINALITY given(value, own_id, position),
        LATERAL (SELECT ${uniqueForm(field, sql`value`)} AS key) keyed
    ) given
    WHERE repeats OR EXISTS (
      SELECT FROM ${tableOf(kind)} t WHERE ${uniqueForm(field, raw(columnOf(name, field)))} = key AND t.id <> own_id
    )
    ORDER BY position`);
  return rows.map((row) => row.index);
}

async function findDangling(db: Queryable, targets: readonly Kind[], ids: string[]): Promise<number[]> {
  const found = new Set<string>();
  for (const target of targets) {
    const wanted = ids.filter((id) => kindOfId(id) === target);
    if (wanted.length === 0) continue;
    const rows = await db.$queryRaw<{ id: string }[]>(
      sql`SELECT id FROM ${tableOf(target)} WHERE id = ANY(${wanted}::text[])`,
    );
    for (const { id } of rows) found.add(id);
  }
  return ids.flatMap((id, index) => (found.has(id) ? [] : index));
}
