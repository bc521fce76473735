import type { Queryable } from './client.js';
import { raw, type Sql, sql } from './sql.js';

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
