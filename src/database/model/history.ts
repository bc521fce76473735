// What a change of model does to the history, which goes by the names of tables and columns.
import type pg from 'pg';
import { raw } from '../../common/sql.js';
import { issueWith } from '../../fields/conversion.js';
import type { ValueType } from '../../fields/field-type.js';
import { fetchInBatches } from '../cursors.js';
import { fieldOf } from './columns.js';
import { literal } from './names.js';
import { fieldIn, kindIn, type StoredKind } from './stored-schema.js';

/**
 * Deletes the history of the tables and columns that `kinds` has and `others` lacks. It would otherwise pass to the
 * next kind or field to take that name, and be shown under that one's scopes.
 */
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

/**
 * Other logged values are converted as they are read. But a `jsonb` column is logged as the JSON that it holds, where
 * nothing tells a string from the text of a value. So a change to or from one converts the history with the rows.
 */
export async function convertHistory(
  client: pg.Client,
  before: StoredKind[],
  after: StoredKind[],
): Promise<void> {
  for (const { table, fields } of after) {
    for (const field of fields) {
      const was = fieldIn(kindIn(before, table), field.column) ?? field;
      const [from, to] = [fieldOf(was).type, fieldOf(field).type];
      if (isJsonb(from) === isJsonb(to)) continue;
      for (const side of ['before', 'after']) await convertSide(client, table, field.column, side, from, to);
    }
  }
}

function isJsonb({ postgres }: ValueType): boolean {
  return postgres === 'jsonb';
}

async function convertSide(
  client: pg.Client,
  table: string,
  column: string,
  side: string,
  from: ValueType,
  to: ValueType,
): Promise<void> {
  const logged = `(${side} -> ${literal(column)})`;
  const query = `SELECT transaction_id, id, ${from.historyTexts(raw(logged)).text} AS texts
    FROM marquee_change WHERE table_name = ${literal(table)} AND ${logged} <> 'null'`;
  for await (const rows of fetchInBatches<{ texts: string[] }>(client, query)) {
    const given = rows.map(({ texts, ...key }) => ({ ...key, value: loggedAs(to, texts) }));
    await client.query(
      `UPDATE marquee_change c SET ${side} = jsonb_set(${side}, ARRAY[$1], given.value::jsonb)
       FROM json_to_recordset($2) given(transaction_id bigint, id bigint, value text)
       WHERE c.transaction_id = given.transaction_id AND c.id = given.id AND given.value IS NOT NULL`,
      [column, JSON.stringify(given)],
    );
  }
}

/** The JSON that is logged of these texts in a column of this type. A value that does not fit stays as it was logged. */
function loggedAs(type: ValueType, texts: string[]): string | undefined {
  const [text = 'null'] = texts;
  if (!isJsonb(type)) return JSON.stringify(text);
  return texts.length === 0 || !issueWith(texts, { type }) ? text : undefined;
}
