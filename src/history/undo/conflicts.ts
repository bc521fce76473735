// Whether the records are still as the transaction left them.

import { mapValues } from '../../common/collections.js';
import { commas, raw, type Sql, spaced, sql } from '../../common/sql.js';
import { literal } from '../../database/model/names.js';
import type { Context } from '../../graphql/context.js';
import { type Kind, writableFields } from '../../model/kind.js';
import { columnOf, tableOf } from '../../records/columns.js';
import { type Conflict, requireNoConflicts } from './errors.js';
import { BOOKKEEPING, changesOf, type KindPlan } from './plan.js';
import { asTexts } from './values.js';

/** Locks in the order of every other writer. */
export async function lockChanged({ db }: Context, { kind }: KindPlan): Promise<void> {
  await db.$executeRaw(sql`
    SELECT count(*) FROM (
      SELECT FROM ${tableOf(kind)} t JOIN ${changesOf(kind)} ON t.id = c.record_id ORDER BY t.id FOR NO KEY UPDATE OF t
    ) _locked`);
}

export function requireUnchanged(context: Context, plans: readonly KindPlan[]): Promise<void> {
  const conflicts = plans.map(({ kind }): Conflict => [kind, hasChanged(kind)]);
  return requireNoConflicts(
    context,
    { reason: 'CHANGED', explanation: 'records have changed since' },
    ...conflicts,
  );
}

/**
 * The first later change to a column tells how the transaction left it. Going by values, and not by versions,
 * lets a change that was undone count for nothing. They are also compared as texts, in case the type has changed.
 */
function hasChanged(kind: Kind): Sql {
  const noParts = JSON.stringify(mapValues(kind.parts, () => []));
  const now = sql`(SELECT to_jsonb(t) || ${partsOf(kind)} FROM ${tableOf(kind)} t WHERE t.id = c.record_id)`;
  const later = sql`marquee_change _later WHERE _later.record_id = c.record_id AND _later.id > c.id`;
  const differ = (texts: (json: Sql) => Sql): Sql =>
    sql`${texts(sql`_left.value`)} <> ${texts(sql`_now.value`)}`;
  const byType = writableFields(kind).map(
    ({ column, type }) => sql`WHEN ${column} THEN ${differ(type.historyTexts)}`,
  );
  return sql`CASE
    WHEN EXISTS (SELECT FROM ${tableOf(kind)} t WHERE t.id = c.record_id) = (c.action = 'DELETED') THEN TRUE
    WHEN EXISTS (SELECT FROM ${later}) THEN EXISTS (
      SELECT FROM (
        SELECT DISTINCT ON (key) key, value FROM (SELECT * FROM ${later}) _later,
          jsonb_each(CASE _later.action WHEN 'DELETED' THEN ${noParts}::text::jsonb || _later.before ELSE _later.before END)
        WHERE key <> ALL(${BOOKKEEPING}) ORDER BY key, _later.id
      ) _left JOIN jsonb_each(${now}) _now USING (key)
      WHERE _left.value <> _now.value AND CASE key ${spaced(byType)} ELSE ${differ(asTexts)} END)
    END`;
}

/** The parts of the record `t`, in the form that the log has them. */
function partsOf(kind: Kind): Sql {
  const lists = Object.entries(kind.parts).map(([listName, parts]) => {
    const pairs = writableFields(parts).map((field) => `${literal(field.name)}, ${columnOf(field, '_part')}`);
    return sql`${raw(literal(listName))}, (
      SELECT coalesce(jsonb_agg(jsonb_build_object(${raw(pairs.join(', '))}) ORDER BY position), '[]')
      FROM ${tableOf(parts)} _part WHERE ${raw(parts.ownerColumn)} = t.id)`;
  });
  return lists.length > 0 ? sql`jsonb_build_object(${commas(lists)})` : sql`'{}'`;
}
