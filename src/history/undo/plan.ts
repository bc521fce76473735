// What an undo has to do. The transaction's changes wait in the temporary table `_undo`, as `c` in statements.

import { type Queryable, type Sql, sql } from '../../common/sql.js';
import type { Context } from '../../graphql/context.js';
import { type Kind, type TableField, writableFields } from '../../model/kind.js';
import type { Entry } from '../entries.js';

export interface Column {
  name: string;
  /** Its default, as SQL. */
  initial: string;
  isNullable: boolean;
  /** Whether one of the transaction's updates changed it. */
  isChanged: boolean;
}

export interface FieldColumn extends Column {
  field: TableField;
}

/** The part of an undo that falls to one kind. */
export interface KindPlan {
  kind: Kind;
  /** How many of its records the transaction created, updated and deleted. */
  counts: Partial<Record<Entry['action'], number>>;
  /** All columns that are put back, with those of fields that are out of use. */
  columns: (Column | FieldColumn)[];
  fields: FieldColumn[];
}

/** These move on with every write, an undo too. */
export const BOOKKEEPING = sql`ARRAY['id', 'version', 'updated_at', 'search_text']`;

export async function planUndo({ db, model }: Context, serial: number): Promise<KindPlan[]> {
  const kinds = model.writable;
  await db.$executeRaw`CREATE TEMPORARY TABLE _undo (LIKE marquee_change, is_invalid boolean) ON COMMIT DROP`;
  // Of an update, only the columns that ended up different count.
  await db.$executeRaw(sql`
    INSERT INTO _undo (transaction_id, id, table_name, record_id, action, before, after)
    SELECT transaction_id, id, table_name, record_id, action,
      CASE action WHEN 'UPDATED' THEN differing ELSE before END, CASE action WHEN 'UPDATED' THEN after END
    FROM marquee_change, LATERAL (
      SELECT jsonb_object_agg(key, value) AS differing FROM jsonb_each(before)
      WHERE action = 'UPDATED' AND key <> ALL(${BOOKKEEPING}) AND value IS DISTINCT FROM after -> key
    ) _update
    WHERE transaction_id = ${serial}::bigint AND table_name = ANY(${kinds.map(({ tableName }) => tableName)}::text[])
      AND (action IN ('CREATED', 'DELETED') OR differing IS NOT NULL) AND before -> 'marquee_erased' IS NULL`);
  await db.$executeRaw`CREATE UNIQUE INDEX ON _undo (record_id)`;
  await db.$executeRaw`ANALYZE _undo (table_name, record_id, action)`;
  const totals = await db.$queryRaw<{ name: string; action: string; count: number }[]>`
    SELECT table_name AS name, action, count(*)::int AS count FROM _undo GROUP BY 1, 2`;

  const plans: KindPlan[] = [];
  for (const kind of kinds) {
    const own = totals.filter(({ name }) => name === kind.tableName);
    if (own.length === 0) continue;
    const columns = await readColumns(db, kind);
    plans.push({
      kind,
      counts: Object.fromEntries(own.map(({ action, count }) => [action, count])),
      columns,
      fields: columns.filter((column) => 'field' in column),
    });
  }
  return plans;
}

async function readColumns(db: Queryable, kind: Kind): Promise<KindPlan['columns']> {
  const columns = await db.$queryRaw<Column[]>(sql`
    SELECT attname::text AS name, coalesce(pg_get_expr(adbin, adrelid), 'NULL') AS initial, NOT attnotnull AS "isNullable",
      attname = ANY(ARRAY(SELECT DISTINCT jsonb_object_keys(c.before) FROM ${changesOf(kind)} WHERE c.action = 'UPDATED')) AS "isChanged"
    FROM pg_attribute LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
    WHERE attrelid = quote_ident(${kind.tableName})::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
      AND attname <> ALL(${BOOKKEEPING})
    ORDER BY attnum`);
  return columns.map((column) => {
    const field = writableFields(kind).find((each) => each.column === column.name);
    return field ? { ...column, field } : column;
  });
}

/** One kind's changes, as `c`. OFFSET keeps another kind's values from being read as this one's. */
export function changesOf(kind: Kind): Sql {
  return sql`(SELECT * FROM _undo WHERE table_name = ${kind.tableName} OFFSET 0) c`;
}

/** Whether the undo writes values to this kind's table, and does not only delete from it. */
export function restoresValues({ counts }: KindPlan): boolean {
  return Boolean(counts.UPDATED || counts.DELETED);
}
