import type pg from 'pg';
import { type Queryable, raw, type Sql, sql } from '../common/sql.js';

/** Reads a query's rows in batches, all from one snapshot. It needs a transaction. */
export async function* inBatches<Found>(tx: Queryable, query: Sql, size: number): AsyncGenerator<Found[]> {
  await tx.$executeRaw(sql`DECLARE batches NO SCROLL CURSOR FOR ${query}`);
  for (;;) {
    const rows = await tx.$queryRaw<Found[]>(raw(`FETCH ${size} FROM batches`));
    if (rows.length === 0) break;
    yield rows;
  }
  await tx.$executeRaw`CLOSE batches`;
}

/** As `inBatches`, on a direct connection. */
export async function* fetchInBatches<Found extends object>(
  client: pg.Client,
  query: string,
): AsyncGenerator<Found[]> {
  await client.query(`DECLARE batches NO SCROLL CURSOR FOR ${query}`);
  for (;;) {
    const { rows } = await client.query<Found>('FETCH 5000 FROM batches');
    if (rows.length === 0) break;
    yield rows;
  }
  await client.query('CLOSE batches');
}

/** A batch takes about this much, unless a single row is larger. */
export const BATCH_BYTES = 2 * 2 ** 20;
const SIZES_AT_ONCE = 1000;

interface SizedQuery {
  columns: Sql;
  /** About how many bytes a row's columns take. */
  bytes: Sql;
  /** The rest of the query, from its FROM to an ORDER BY that leaves no ties. */
  source: Sql;
}

let cursors = 0;

/**
 * Reads rows in batches that are limited in bytes. They are the rows as of this call, whatever the transaction
 * writes before they are read. Other transactions must not be able to change them during the call.
 */
export async function openSizedBatches<Found>(
  tx: Queryable,
  { columns, bytes, source }: SizedQuery,
): Promise<AsyncGenerator<Found[]>> {
  cursors += 1;
  // A second cursor runs ahead, since a row's size must be known before the row is fetched.
  const [rows, sizes] = [`rows_${cursors}`, `sizes_${cursors}`];
  await tx.$executeRaw(sql`DECLARE ${raw(rows)} NO SCROLL CURSOR FOR SELECT ${columns} ${source}`);
  await tx.$executeRaw(
    sql`DECLARE ${raw(sizes)} NO SCROLL CURSOR FOR SELECT (${bytes})::float8 AS _bytes ${source}`,
  );

  async function* read(): AsyncGenerator<Found[]> {
    for (let isLast = false; !isLast; ) {
      const ahead = await tx.$queryRaw<{ _bytes: number }[]>(raw(`FETCH ${SIZES_AT_ONCE} FROM ${sizes}`));
      isLast = ahead.length < SIZES_AT_ONCE;
      for (const count of batchLengths(ahead.map(({ _bytes }) => _bytes)))
        yield await tx.$queryRaw<Found[]>(raw(`FETCH ${count} FROM ${rows}`));
    }
    for (const cursor of [rows, sizes]) await tx.$executeRaw(raw(`CLOSE ${cursor}`));
  }
  return read();
}

function batchLengths(sizes: number[]): number[] {
  const lengths: number[] = [];
  let [length, bytes] = [0, 0];
  for (const size of sizes) {
    if (length > 0 && bytes + size > BATCH_BYTES) {
      lengths.push(length);
      [length, bytes] = [0, 0];
    }
    length += 1;
    bytes += size;
  }
  return length > 0 ? [...lengths, length] : lengths;
}
