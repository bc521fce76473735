// Finds out why the database refused an undo: for a unique value, or for a relation.

import { anyOf, raw, type Sql, sql } from '../../common/sql.js';
import type { Context } from '../../graphql/context.js';
import { IMAGE_TABLE, isImage } from '../../model/images.js';
import type { Kind } from '../../model/kind.js';
import { tableOf } from '../../records/columns.js';
import { uniqueForm } from '../../records/write/unique-and-references.js';
import { type Cause, requireNoConflicts } from './errors.js';
import { changesOf, type FieldColumn, type KindPlan } from './plan.js';
import { asTexts, isWritten, logged, restored, stored } from './values.js';

export async function requireKeys(context: Context, { kind, fields, counts }: KindPlan): Promise<void> {
  for (const column of fields) {
    const { field } = column;
    if (field.unique) {
      const explanation = `another ${kind.noun} now has the same ${field.name}`;
      await requireNoConflicts(context, { reason: 'TAKEN', field: field.name, explanation }, [
        kind,
        isTaken(kind, column),
      ]);
    }
    const targets = isImage(field) ? [raw(IMAGE_TABLE)] : kind.references[field.name]?.map(tableOf);
    if (targets)
      await requireNoConflicts(context, danglingIn(kind, column), [kind, dangles(column, targets)]);
  }
  if (!counts.CREATED) return;
  for (const referrer of context.model.writable) {
    for (const relation of Object.values(referrer.relations)) {
      if (relation.target !== kind || !relation.field) continue;
      const column = { name: relation.from };
      const isReferredTo = sql`c.action = 'CREATED' AND c.record_id IN (
        SELECT ${relation.many ? sql`unnest(${stored(column)})` : stored(column)} FROM ${tableOf(referrer)} t WHERE ${keeps(column)})`;
      const explanation = `other records now refer to a ${kind.noun} that it made`;
      await requireNoConflicts(context, { reason: 'IN_USE', explanation }, [kind, isReferredTo]);
    }
  }
}

export function danglingIn(kind: Kind, { field }: FieldColumn): Cause {
  return {
    reason: 'DANGLING',
    field: field.name,
    explanation: `${kind.name}.${field.name} would lead nowhere`,
  };
}

/** Holds if the undo leaves this column of the record `t` as it is. */
function keeps(column: { name: string }): Sql {
  return sql`NOT EXISTS (SELECT FROM _undo c WHERE c.record_id = t.id AND (c.action = 'CREATED' OR ${isWritten(column)}))`;
}

function isTaken(kind: Kind, column: FieldColumn): Sql {
  const wanted = uniqueForm(column.field, restored(kind, column));
  return sql`${isWritten(column)} AND ${wanted} IN (
    SELECT value FROM (
      SELECT ${uniqueForm(column.field, stored(column))} AS value FROM ${tableOf(kind)} t WHERE ${keeps(column)}
      UNION ALL SELECT ${wanted} FROM ${changesOf(kind)} WHERE ${isWritten(column)}
    ) _afterwards GROUP BY value HAVING count(*) > 1)`;
}

function dangles(column: FieldColumn, targets: Sql[]): Sql {
  const isStored = anyOf(targets.map((table) => sql`EXISTS (SELECT FROM ${table} t WHERE t.id = _id)`));
  return sql`EXISTS (
    SELECT FROM unnest(${asTexts(logged(column))}) _id
    WHERE NOT coalesce((SELECT _target.action <> 'CREATED' FROM _undo _target WHERE _target.record_id = _id), ${isStored}))`;
}
