// The change log, which the migrations' triggers write. In statements, `c` is a change and `x` its transaction.

import type { Queryable } from '../database/client.js';
import { raw, type Sql, sql } from '../database/sql.js';

/** Where a change stands in the log. Both numbers are safe integers. */
export interface Place {
  position: number;
  id: number;
}

/** A change's id is below this, so a place with it comes after its whole transaction. */
export const WHOLE = Number.MAX_SAFE_INTEGER;

export interface LogState {
  epoch: string;
  /** The end of all that has been committed. */
  head: Place;
  /** All up to here has been pruned. */
  pruned: Place;
}

/** Puts what has been committed in order. It must not run in a longer transaction, which would hold other readers up. */
export async function catchUpLog(db: Queryable): Promise<LogState> {
  const [state] = await db.$queryRaw<[{ epoch: string; head: number; position: number; id: number }]>`
    SELECT epoch, marquee_order_transactions()::float8 AS head, pruned_position::float8 AS position, pruned_change::float8 AS id
    FROM marquee_history`;
  return {
    epoch: state.epoch,
    head: { position: state.head, id: WHOLE },
    pruned: { position: state.position, id: state.id },
  };
}

export function isBefore(first: Place, second: Place): boolean {
  return (first.position - second.position || first.id - second.id) < 0;
}

/** `ofChanges` is tested for each change. `ofTransactions` lets an index find the few transactions in question. */
export interface Condition {
  ofChanges: Sql;
  ofTransactions?: Sql;
}

export interface Stretch {
  after: Place;
  /** The last place that it includes. */
  through: Place;
  isBackward?: boolean;
  limit: number;
}

/** Selects from the changes in a stretch of the log that meet a condition, in order, and reads no further than it must. */
export function selectChanges(
  columns: Sql,
  { ofChanges, ofTransactions = sql`TRUE` }: Condition,
  { after, through, isBackward, limit }: Stretch,
): Sql {
  const direction = raw(isBackward ? 'DESC' : 'ASC');
  return sql`
    SELECT ${columns} FROM marquee_transaction x, LATERAL (
      SELECT * FROM marquee_change c WHERE c.transaction_id = x.id AND ${ofChanges}
        AND c.id > CASE WHEN x.position = ${after.position}::bigint THEN ${after.id}::bigint ELSE 0 END
        AND c.id <= CASE WHEN x.position = ${through.position}::bigint THEN ${through.id}::bigint ELSE ${WHOLE}::bigint END
      ORDER BY c.id ${direction} LIMIT ${limit}::bigint
    ) c
    WHERE ${ofTransactions} AND x.position BETWEEN ${after.position}::bigint AND ${through.position}::bigint
    ORDER BY x.position ${direction}, c.id ${direction} LIMIT ${limit}::bigint`;
}

export function transactionIdOf(serial: number): string {
  return `txn_${serial}`;
}

export function serialOf(transactionId: string): number | undefined {
  return /^txn_\d{1,16}$/.test(transactionId) ? Number(transactionId.slice('txn_'.length)) : undefined;
}
