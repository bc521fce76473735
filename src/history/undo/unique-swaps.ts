// PostgreSQL checks a unique index row by row, so records cannot trade unique values in one step.

import { type Queryable, raw, selectValue, sql } from '../../common/sql.js';
import { quoted } from '../../database/model/names.js';
import { tableOf } from '../../records/columns.js';
import { uniqueForm } from '../../records/write/unique-and-references.js';
import { changesOf, type KindPlan } from './plan.js';
import { logged, restored, stored } from './values.js';

/** Gives a spare value, for now, to each updated record whose unique value another is to get back. */
export async function freeSwappedValues(db: Queryable, { kind, fields, counts }: KindPlan): Promise<void> {
  const updated = counts.UPDATED ?? 0;
  if (updated < 2) return;
  for (const column of fields.filter(({ field, isChanged }) => field.unique && isChanged)) {
    const { field } = column;
    const updates = sql`${changesOf(kind)} WHERE c.action = 'UPDATED' AND ${logged(column)} IS NOT NULL`;
    const held = uniqueForm(field, stored(column));
    const wanted = sql`(SELECT ${uniqueForm(field, restored(kind, column))} AS value FROM ${updates}) _wanted`;
    const spare = raw(`(${field.type.spareValue})::${field.type.postgres}`);
    const swapped = sql`${tableOf(kind)} t
      WHERE t.id IN (SELECT c.record_id FROM ${updates}) AND ${held} IN (SELECT value FROM ${wanted})`;
    const count = await selectValue<number>(db, sql`SELECT count(*)::int FROM ${swapped}`);
    if (count === 0) continue;
    // Enough are left even if every stored value and every wanted one is among them.
    const spares = sql`
      SELECT ${spare} AS value FROM generate_series(1, (SELECT count(*)::int FROM ${tableOf(kind)}) + ${count + updated}::int) n
      EXCEPT SELECT ${held} FROM ${tableOf(kind)} t EXCEPT SELECT value FROM ${wanted}`;
    // This and the write that follows are one change, so the version moves once.
    await db.$executeRaw`SET LOCAL marquee.finishing_write = on`;
    await db.$executeRaw(sql`
      UPDATE ${tableOf(kind)} t SET ${raw(quoted(column.name))} = _spare.value
      FROM (SELECT t.id, row_number() OVER () AS place FROM ${swapped}) _swapped
      JOIN (SELECT value, row_number() OVER () AS place FROM (${spares}) _free LIMIT ${count}::int) _spare USING (place)
      WHERE t.id = _swapped.id`);
    await db.$executeRaw`SET LOCAL marquee.finishing_write = off`;
  }
}
