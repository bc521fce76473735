import { category } from '../../catalog/category.js';
import type { Queryable } from '../../database/client.js';
import { sql } from '../../database/sql.js';
import { newId } from '../../records/write/statements.js';
import type { Change } from './judging.js';

/** Gives each change the id of the category that it names, whatever the case. Those that are missing are made. */
export async function fillCategoryIds(tx: Queryable, changes: Change[]): Promise<void> {
  const distinct = [...new Set(changes.flatMap((change) => change.category ?? []))];
  if (distinct.length === 0) return;
  await tx.$executeRaw(sql`
    INSERT INTO category (id, name) SELECT * FROM unnest(${distinct.map(() => newId(category))}::text[], ${distinct}::text[])
    ON CONFLICT DO NOTHING`);
  const rows = await tx.$queryRaw<{ name: string; id: string }[]>(sql`
    SELECT given.name, id FROM unnest(${distinct}::text[]) given(name)
    JOIN category ON lower(category.name) = lower(given.name COLLATE "und-x-icu")`);
  const ids = new Map(rows.map(({ name, id }) => [name, id]));
  for (const { values, category } of changes) if (category) values.categoryId = ids.get(category);
}
