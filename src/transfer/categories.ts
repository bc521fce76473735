import { categories } from '../catalog/category.js';
import type { Queryable } from '../database/client.js';
import { sql } from '../database/sql.js';
import { newId } from '../records/write/statements.js';

/** The id of the category with each of these names, whatever its case. Those that are missing are made. */
export async function findCategories(tx: Queryable, names: string[]): Promise<Map<string, string>> {
  if (names.length === 0) return new Map();
  const distinct = [...new Set(names)];
  await tx.$executeRaw(sql`
    INSERT INTO category (id, name) SELECT * FROM unnest(${distinct.map(() => newId(categories))}::text[], ${distinct}::text[])
    ON CONFLICT DO NOTHING`);
  const rows = await tx.$queryRaw<{ name: string; id: string }[]>(sql`
    SELECT given.name, id FROM unnest(${distinct}::text[]) given(name)
    JOIN category ON lower(category.name) = lower(given.name COLLATE "und-x-icu")`);
  return new Map(rows.map(({ name, id }) => [name, id]));
}
