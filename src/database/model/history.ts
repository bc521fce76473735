// The history goes by the names of tables and columns. What it holds under a name that is free would pass to the next
// kind or field to take that name, and be shown under that one's scopes.
import type pg from 'pg';
import { fieldIn, kindIn, type StoredKind } from './stored-schema.js';

/** Deletes the history of the tables and columns that `kinds` has and `others` lacks. */
export async function clearHistory(
  client: pg.Client,
  kinds: StoredKind[],
  others: StoredKind[],
): Promise<void> {
  for (const { table, isOwn, fields } of kinds) {
    const other = kindIn(others, table);
    const columns = fields.map(({ column }) => column).filter((column) => !fieldIn(other, column));
    if (isOwn && !other) {
      await client.query('DELETE FROM marquee_change WHERE table_name = $1', [table]);
    } else if (columns.length > 0) {
      await client.query(
        `UPDATE marquee_change SET before = before - $2::text[], after = after - $2::text[]
         WHERE table_name = $1 AND (before ?| $2 OR after ?| $2)`,
        [table, columns],
      );
    }
  }
}
