// An undo needs the rights of the writes that it makes.

import { clientError } from '../../common/client-error.js';
import { raw, type Sql, selectValue, sql } from '../../common/sql.js';
import { type Context, requireScope } from '../../graphql/context.js';
import type { Kind } from '../../model/kind.js';
import { tableOf } from '../../records/columns.js';
import { allowedRows, isNotHidden } from '../../records/list/where.js';
import { isAnyRestricted, isRestricted } from '../../records/row-rules.js';
import { isReadable } from '../permissions.js';
import { danglingIn } from './constraint-errors.js';
import { requireNoConflicts, undoForbidden } from './errors.js';
import { changesOf, type FieldColumn, type KindPlan } from './plan.js';
import { asTexts, logged } from './values.js';

/** Refuses alike a transaction that never was, one that is being pruned, and one of which the caller can see nothing. */
export async function requireKnown(context: Context, serial: number): Promise<void> {
  const { db, caller, model } = context;
  const kinds = model.writable.filter((kind) => caller.can(kind.readScope) || caller.can(kind.writeScope));
  const isEvent = sql`c.table_name IN ('message', 'opt_out') AND ${caller.can('messages:read')}::boolean`;
  const found = await db.$queryRaw<unknown[]>(sql`
    SELECT 1 AS found FROM marquee_transaction x, marquee_history
    WHERE x.id = ${serial}::bigint AND (x.position IS NULL OR x.position > pruned_position) AND (${caller.can('admin')}::boolean OR EXISTS (
      SELECT FROM marquee_change c WHERE c.transaction_id = ${serial}::bigint AND (${isEvent} OR ${isReadable(context, kinds)})))`);
  if (found.length === 0)
    throw clientError('NOT_FOUND', 'The history has no transaction with this id. It may have been pruned.');
}

function hasAny({ db }: Context, kind: Kind, condition: Sql): Promise<boolean> {
  return selectValue(db, sql`SELECT EXISTS (SELECT FROM ${changesOf(kind)} WHERE ${condition})`);
}

export async function requireScopes(context: Context, { kind, fields }: KindPlan): Promise<void> {
  requireScope(context, kind.writeScope);
  for (const column of fields) {
    const { scope } = column.field;
    if (!scope || context.caller.can(scope)) continue;
    if (column.isChanged || (await hasAny(context, kind, hadValue(column)))) requireScope(context, scope);
  }
}

/** Holds for a deleted record that could not be made again without naming this field. */
function hadValue(column: FieldColumn): Sql {
  const { type, default: initial = null } = column.field;
  const json = type.number ? String(initial) : JSON.stringify(initial);
  return sql`c.action = 'DELETED' AND ${logged(column)} <> ${json}::text::jsonb`;
}

/** Refuses unless the caller may write all of the records that exist now. It runs before the writes, and after them. */
export async function requireWritableRows(context: Context, { kind }: KindPlan): Promise<void> {
  if (!isRestricted(context, kind, 'write')) return;
  const isUnwritable = sql`EXISTS (
    SELECT FROM ${tableOf(kind)} t WHERE t.id = c.record_id AND ${allowedRows(context, kind, 'write')} IS NOT TRUE)`;
  if (await hasAny(context, kind, isUnwritable)) throw undoForbidden();
}

/** As in any write, a hidden record can neither be linked to nor be taken off a list. It runs after the writes. */
export async function requireRelated(context: Context, { kind, fields }: KindPlan): Promise<void> {
  for (const column of fields) {
    const targets = kind.references[column.field.name] ?? [];
    if (!isAnyRestricted(context, targets)) continue;
    const [before, after] = [asTexts(logged(column)), asTexts(logged(column, 'after'))];
    const hasHidden = (ids: Sql, others: Sql): Sql => sql`EXISTS (
      SELECT FROM unnest(${ids}) _id WHERE _id <> ALL(${others}) AND NOT ${isNotHidden(context, targets, raw('_id'))})`;
    await requireNoConflicts(context, danglingIn(kind, column), [kind, hasHidden(before, after)]);
    const dropsHidden = sql`${logged(column)} IS NOT NULL AND ${hasHidden(after, before)}`;
    if (column.field.type.entry && (await hasAny(context, kind, dropsHidden))) throw undoForbidden();
  }
}
