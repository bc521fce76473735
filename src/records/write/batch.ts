// A thousand whole records may not fit in memory. A write of many locks them with only the fields that it needs, and
// reads whole ones a few at a time, for hooks.

import { idsOf } from '../../common/collections.js';
import { type Sql, sql } from '../../common/sql.js';
import { BATCH_BYTES, openSizedBatches } from '../../database/cursors.js';
import type { Context } from '../../graphql/context.js';
import { fieldsOf, type Kind, type Row } from '../../model/kind.js';
import { mostBytesOf, storedBytesOf } from '../byte-sizes.js';
import { columnsOf, neededColumns, selectList, tableOf } from '../columns.js';
import { lockRecords, withIds } from './locks.js';
import type { Input } from './validation.js';

/** Records that the transaction has locked. */
export interface Batch<Shape = Row> {
  rows: Shape[];
  /** If not, each has its id, its version, and the fields that were asked for. */
  areWhole: boolean;
}

/** As `lockRecords`, for a condition that picks up to `most` records. */
export async function lockBatch(
  context: Context,
  kind: Kind,
  { condition, most, fields = [] }: { condition: Sql; most: number; fields?: string[] },
): Promise<Batch> {
  if (most === 1 || most * mostBytesOf(kind) <= BATCH_BYTES)
    return { rows: await lockRecords(context, kind, condition), areWhole: true };
  const names = ['id', 'version', ...fields];
  // Only built-in kinds have a `check`, and it knows only their own fields.
  const needed = fieldsOf(kind).filter(({ name, isOwn }) => names.includes(name) || (kind.check && !isOwn));
  return { rows: await lockRecords(context, kind, condition, selectList(needed)), areWhole: false };
}

export function lockByIds(context: Context, kind: Kind, ids: readonly string[]): Promise<Batch> {
  return lockBatch(context, kind, { condition: withIds(kind, ids), most: ids.length });
}

/** The whole records, in the batch's order and a few at a time. They are as of this call, whatever is written afterwards. */
export async function openWhole<Shape extends Pick<Row, 'id'>>(
  { db }: Context,
  kind: Kind,
  { rows, areWhole }: Batch<Shape>,
): Promise<Iterable<Shape[]> | AsyncIterable<Shape[]>> {
  if (areWhole || rows.length === 0) return [rows];
  return openSizedBatches<Shape>(db, {
    columns: columnsOf(kind),
    bytes: storedBytesOf(kind),
    source: sql`
      FROM unnest(${idsOf(rows)}::text[]) WITH ORDINALITY _given(id, place)
      JOIN ${tableOf(kind)} t ON t.id = _given.id ORDER BY _given.place`,
  });
}

export interface RecordReader {
  /** Records must be asked for in the inputs' order, though some may be left out. */
  read(record: Row): Row | Promise<Row>;
  close?(): Promise<void>;
}

/** As `openWhole`, one at a time, for the records of a batch that inputs change. */
export async function openReader(
  context: Context,
  kind: Kind,
  { areWhole }: Batch,
  inputs: Iterable<Input>,
): Promise<RecordReader> {
  if (areWhole) return { read: (record) => record };
  const rows = Array.from(inputs, ({ current }) => current).filter((row) => row !== undefined);
  const parts = await openWhole(context, kind, { rows, areWhole });
  const records = (async function* () {
    for await (const part of parts) yield* part;
  })();
  return {
    async read({ id }) {
      for (;;) {
        const { done, value } = await records.next();
        if (done) throw new Error(`A hook deleted the ${kind.noun} ${id} before its write.`);
        if (value.id === id) return value;
      }
    },
    async close() {
      for await (const _unread of records);
    },
  };
}

/** The batch's records with the fields that the operation asks for. */
export async function readForAnswer(context: Context, kind: Kind, { rows, areWhole }: Batch): Promise<Row[]> {
  if (areWhole || rows.length === 0) return rows;
  const { columns } = neededColumns(kind, context.projection);
  const ids = idsOf(rows);
  return context.db.$queryRaw<Row[]>(
    sql`SELECT ${columns} FROM ${tableOf(kind)} t WHERE ${withIds(kind, ids)}`,
  );
}
