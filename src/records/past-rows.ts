// Row rules, for rows that are now only in the change log.

import { type Sql, sql } from '../database/sql.js';
import type { Context } from '../graphql/context.js';
import { fetchRows } from '../graphql/fetching.js';
import type { Kind } from '../model/kind.js';
import { tableOf } from './columns.js';
import { allowedRows } from './list/where.js';

/** Holds if the rules let the caller read a row that had these values, which are JSON by column. */
export function couldRead(context: Context, kind: Kind, values: Sql): Sql {
  return sql`EXISTS (
    SELECT FROM marquee_past_row(NULL::${tableOf(kind)}, ${values}) _past WHERE ${allowedRows(context, kind, 'read', '_past')})`;
}

/** A record's values before the last change that was logged for it. */
export function valuesBeforeLastChange(kind: Kind, id: Sql): Sql {
  return sql`(
    SELECT coalesce((SELECT to_jsonb(_now) FROM ${tableOf(kind)} _now WHERE _now.id = ${id}), '{}') || _last.before
    FROM marquee_change _last WHERE _last.record_id = ${id} ORDER BY _last.id DESC LIMIT 1)`;
}

/** Whether a record that is gone or hidden was in the caller's sight until its last change. */
export async function wasInSight(context: Context, kind: Kind, id: string): Promise<boolean> {
  const found = await context.loaders.load(`past ${kind.name}`, id, async (ids) => {
    const rows = await fetchRows<{ id: string }>(
      context,
      sql`
      SELECT _id AS id FROM unnest(${ids}::text[]) _id, LATERAL (SELECT ${valuesBeforeLastChange(kind, sql`_id`)} AS _values) _before
      WHERE _values IS NOT NULL AND ${couldRead(context, kind, sql`_values`)}`,
    );
    return new Map(rows.map((row) => [row.id, true]));
  });
  return found ?? false;
}
