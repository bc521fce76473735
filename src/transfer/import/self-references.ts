// Lets rows point at other rows of their file. The file is read ahead once, to settle the id of each row.

import { raw, sql } from '../../common/sql.js';
import { BOOLEAN } from '../../fields/boolean.js';
import { ValidationIssue } from '../../fields/errors.js';
import { readOnly } from '../../fields/field.js';
import { ID } from '../../fields/id.js';
import { INTEGER } from '../../fields/number.js';
import type { Context } from '../../graphql/context.js';
import { type Kind, tableFields, type Values } from '../../model/kind.js';
import { tableOf } from '../../records/columns.js';
import { insertStatement, newId } from '../../records/write/statements.js';
import { namingFields } from '../names.js';
import type { Entry } from './entries.js';
import { findForeignIds } from './foreign-ids.js';
import { linkEntries } from './linking.js';
import { freeMatches, keyedRow, matchRows } from './matched-rows.js';

export const OWN_ROWS = raw('_import_row');
const BOOKKEEPING = tableFields({
  _row: readOnly(INTEGER, 'Its number in the file.'),
  _givenId: readOnly(ID, 'The id that the file gives it.'),
  _isNew: readOnly(BOOLEAN, 'Whether it matches no record.'),
});

/** Fills `OWN_ROWS` with the rows from `firstRow` on. Those before it are stored already. */
export async function listOwnRows(
  context: Context,
  kind: Kind,
  batches: AsyncIterable<Entry[]>,
  firstRow: number,
): Promise<void> {
  const { db, settings } = context;
  const naming = namingFields(context, kind).filter(({ name }) => name !== 'id');
  const columns = naming.map(({ column }) => `"${column}"`);
  await db.$executeRaw(sql`
    CREATE TEMPORARY TABLE ${OWN_ROWS} ON COMMIT DROP AS
    SELECT 0 AS _row, id AS _given_id, TRUE AS _is_new, ${raw(['id', ...columns].join())} FROM ${tableOf(kind)} WITH NO DATA`);
  const table = { ...kind, tableName: '_import_row', fields: { ...kind.fields, ...BOOKKEEPING }, parts: {} };
  const names = [...Object.keys(BOOKKEEPING), 'id', ...naming.map(({ name }) => name)];

  for await (const batch of batches) {
    const entries = batch.filter(({ row }) => row >= firstRow);
    const rows = (await identify(context, kind, entries)).map(({ input, ...row }): Values => {
      const values = naming.map(({ name, clean }) => {
        const value = (input[name] ?? null) === null ? null : clean?.(input[name] as string, settings);
        return [name, value instanceof ValidationIssue ? null : value];
      });
      return { ...Object.fromEntries(values), ...row };
    });
    await db.$executeRaw(insertStatement(table, names, rows));
  }
  const folded = columns.filter((_, index) => naming[index]?.type.text).map((each) => `lower(${each})`);
  // A hash index takes text of any length.
  for (const key of ['_row', '_given_id', 'id', ...columns, ...folded])
    await db.$executeRaw(sql`CREATE INDEX ON ${OWN_ROWS} USING hash (${raw(key)})`);
  await db.$executeRaw(sql`ANALYZE ${OWN_ROWS}`);
}

async function identify(
  context: Context,
  kind: Kind,
  entries: Entry[],
): Promise<(Values & { input: Values })[]> {
  const inKeys = kind.naturalKeys.flat();
  for (const entry of entries)
    entry.references = entry.references.filter(({ link }) => inKeys.includes(link.field));
  await linkEntries(context, kind, entries);
  const rows = entries.map((entry) => keyedRow(kind, context.settings, entry));
  const matches = await matchRows(context, kind, rows);
  const foreign = await findForeignIds(context, kind, rows);
  const taken = new Set<string>();
  return rows.map((row, index) => {
    const [current] = freeMatches(kind, row, matches[index] ?? [], taken);
    if (current) taken.add(current.id);
    // A row that gives a hidden record's id is refused, and must not lead other rows to that record.
    const id = current?.id ?? (foreign.has(row.id) ? undefined : row.id) ?? newId(kind);
    return { input: row.input, id, _row: row.entry.row, _givenId: row.id, _isNew: !current };
  });
}

/** Gives each entry the id by which other rows know it. */
export async function assignIds({ db }: Context, entries: Entry[]): Promise<void> {
  const rows = await db.$queryRaw<{ _row: number; id: string }[]>(sql`
    SELECT _row, id FROM ${OWN_ROWS} WHERE _is_new AND _row = ANY(${entries.map(({ row }) => row)}::int[])`);
  const ids = new Map(rows.map(({ _row, id }) => [_row, id]));
  for (const entry of entries) entry.newId = ids.get(entry.row);
}
