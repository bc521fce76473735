// The change log, which the migrations' triggers write. In statements, `c` is a change and `x` its transaction.

import { type Queryable, raw, type Sql, sql } from '../common/sql.js';

/** Where a change stands in the log. Both numbers are safe integers. */
export interface LogPosition {
  position: number;
  id: number;
  /** Tells apart the entries that one change makes for other records. That of its own record has none, and is first. */
  key?: string;
}

/** A change's id is below this, so a position with it comes after its whole transaction. */
export const MAX_CHANGE_ID = Number.MAX_SAFE_INTEGER;

/** It sorts after every key. */
const LAST_KEY = '~';

export interface LogState {
  epoch: string;
  /** The end of all that has been committed. */
  head: LogPosition;
  /** All up to here has been pruned. */
  pruned: LogPosition;
}

/** Puts what has been committed in order. It must not run in a longer transaction, which would hold other readers up. */
export async function catchUpLog(db: Queryable): Promise<LogState> {
  const [state] = await db.$queryRaw<[{ epoch: string; head: number; position: number; id: number }]>`
    SELECT epoch, marquee_order_transactions()::float8 AS head, pruned_position::float8 AS position, pruned_change::float8 AS id
    FROM marquee_history`;
  return {
    epoch: state.epoch,
    head: { position: state.head, id: MAX_CHANGE_ID },
    pruned: { position: state.position, id: state.id },
  };
}

export function isBefore(first: LogPosition, second: LogPosition): boolean {
  return (first.position - second.position || first.id - second.id) < 0;
}

/** The last position that comes before this one. All keys are ids, and so have the same length after their prefix. */
export function justBefore({ position, id, key }: LogPosition): LogPosition {
  if (!key) return { position, id: id - 1 };
  return { position, id, key: key.slice(0, -1) + String.fromCharCode(key.charCodeAt(key.length - 1) - 1) };
}

/** `ofChanges` is tested for each change. `ofTransactions` lets an index find the few transactions in question. */
export interface Condition {
  ofChanges: Sql;
  ofTransactions?: Sql;
  /** Selects the entries of a change, as `entry` does. By default, it has one, which is whole. */
  entries?(window: Window): Sql;
}

/** Which of a change's entries can be wanted, for a change that has very many. */
export interface Window {
  includes(key: Sql): Sql;
  direction: Sql;
  limit: number;
}

/** The select list of an entry. One that is not whole has no values. */
export function entry({
  key = sql`''`,
  table = sql`c.table_name`,
  recordId = sql`c.record_id`,
  action = sql`c.action`,
  isWhole = sql`TRUE`,
} = {}): Sql {
  return sql`${key} COLLATE "C" AS key, ${table} AS table_name, ${recordId} AS record_id, ${action} AS action, ${isWhole} AS is_whole`;
}

export interface LogRange {
  after: LogPosition;
  /** The last position that it includes. */
  through: LogPosition;
  isBackward?: boolean;
  limit: number;
}

/** Selects from the changes in a range of the log that meet a condition, in order, and reads no further than it must. */
export function selectChanges(
  columns: Sql,
  { ofChanges, ofTransactions = sql`TRUE`, entries = () => sql`SELECT ${entry()}` }: Condition,
  { after, through, isBackward, limit }: LogRange,
): Sql {
  const direction = raw(isBackward ? 'DESC' : 'ASC');
  const firstId = sql`CASE WHEN x.position = ${after.position}::bigint THEN ${after.id}::bigint ELSE 0 END`;
  const lastId = sql`CASE WHEN x.position = ${through.position}::bigint THEN ${through.id}::bigint ELSE ${MAX_CHANGE_ID}::bigint END`;
  const includes = (key: Sql): Sql => sql`
    (c.id > ${firstId} OR ${key} > ${after.key ?? ''}) AND (c.id < ${lastId} OR ${key} <= ${through.key ?? LAST_KEY})`;
  return sql`
    SELECT ${columns} FROM marquee_transaction x, LATERAL (
      SELECT c.id, e.*, CASE WHEN e.is_whole THEN c.before END AS before, CASE WHEN e.is_whole THEN c.after END AS after
      FROM marquee_change c, LATERAL (${entries({ includes, direction, limit })}) e
      WHERE c.transaction_id = x.id AND c.id BETWEEN ${firstId} AND ${lastId} AND ${ofChanges} AND ${includes(sql`e.key`)}
      ORDER BY c.id ${direction}, e.key ${direction} LIMIT ${limit}::bigint
    ) c
    WHERE ${ofTransactions} AND x.position BETWEEN ${after.position}::bigint AND ${through.position}::bigint
    ORDER BY x.position ${direction}, c.id ${direction}, c.key ${direction} LIMIT ${limit}::bigint`;
}

export function transactionIdOf(serial: number): string {
  return `txn_${serial}`;
}

export function serialOf(transactionId: string): number | undefined {
  return /^txn_\d{1,16}$/.test(transactionId) ? Number(transactionId.slice('txn_'.length)) : undefined;
}
