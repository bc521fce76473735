// Reads the notices that triggers leave of each write. Transactions do not commit in the order of their ids, so a
// reader remembers its last snapshot, and asks for those that were still open then or have begun since.

import type pg from 'pg';

export const NOTICES = 'marquee_notice';
/** A notice is deleted no sooner than this after its commit. */
const KEPT_MS = 20_000;
const PRUNED_AT_ONCE = 2000;

/** What one statement did to one table. `BULK` stands for any change to any rows. */
export interface Notice {
  serial: number;
  /** PostgreSQL's id of its transaction. */
  xid: string;
  table: string;
  action: 'CREATED' | 'UPDATED' | 'DELETED' | 'BULK';
  /** The rows' ids. For the parts of records, those of the records. */
  ids: string[] | null;
  /** For an update, the columns that differ in any of the rows, if that is known. */
  columns: string[] | null;
}

interface Moment {
  snapshot: string;
  /** By the database's clock, which all readers share. */
  ms: number;
}

const NOW = "pg_current_snapshot()::text AS snapshot, date_part('epoch', now()) * 1000 AS ms";
// A dump may bring notices from another server, whose transaction ids lie in this one's future.
const HORIZON = 'pg_snapshot_xmax(pg_current_snapshot())';

const READ = `SELECT ${NOW}, (
    SELECT json_agg(json_build_object(
      'serial', id, 'xid', xid::text, 'table', table_name, 'action', action, 'ids', ids, 'columns', columns) ORDER BY id)
    FROM (
      SELECT * FROM ${NOTICES} WHERE xid >= pg_snapshot_xmax($1) AND xid < ${HORIZON}
      UNION ALL SELECT * FROM ${NOTICES} WHERE xid = ANY(ARRAY(SELECT pg_snapshot_xip($1)))
    ) committed
  ) AS notices`;

const PRUNE = `DELETE FROM ${NOTICES} WHERE ctid = ANY(ARRAY(
    SELECT ctid FROM ${NOTICES} WHERE xid < pg_snapshot_xmax($1) AND pg_visible_in_snapshot(xid, $1) OR xid >= ${HORIZON}
    LIMIT ${PRUNED_AT_ONCE} FOR UPDATE SKIP LOCKED
  ))`;

/** The statement with which one tells all gateways that a table has changed behind its triggers' back. */
export function announcement(tableLiteral: string): string {
  return `SELECT marquee_announce(${tableLiteral})`;
}

/** Reads the notices on one connection, and remembers how far. */
export class NoticeReader {
  #last?: Moment;
  /** What had been committed by this moment is pruned once it is old enough. */
  #oldest?: Moment;

  constructor(
    readonly client: pg.Client,
    private readonly keptMs = KEPT_MS,
  ) {}

  /** Starts after all that has been committed so far. */
  async begin(): Promise<{ isStandby: boolean }> {
    // The table is often empty when a plan is made, and far from empty soon after.
    await this.client.query(
      "SET enable_seqscan = off; SET jit = off; SET plan_cache_mode = force_generic_plan; SET application_name = 'marquee feed'",
    );
    const { rows } = await this.client.query(`SELECT ${NOW}, pg_is_in_recovery() AS "isStandby"`);
    const { isStandby, ...now } = rows[0] as Moment & { isStandby: boolean };
    this.#last = now;
    this.#oldest = now;
    return { isStandby };
  }

  /** The notices that have been committed since the last call. It throws if some may have been pruned unread. */
  async read(): Promise<Notice[]> {
    const last = this.#last as Moment;
    const { rows } = await this.client.query({ name: 'notices', text: READ, values: [last.snapshot] });
    const { notices, ...now } = rows[0] as Moment & { notices: Notice[] | null };
    if (now.ms - last.ms > this.keptMs / 2) throw new Error('The notices were not read in time.');
    this.#last = now;
    return notices ?? [];
  }

  /** Deletes one batch of old notices, and returns whether there may be more. */
  async prune(): Promise<boolean> {
    const [oldest, last] = [this.#oldest, this.#last] as [Moment, Moment];
    if (last.ms - oldest.ms < this.keptMs) return false;
    const { rowCount } = await this.client.query(PRUNE, [oldest.snapshot]);
    if (rowCount === PRUNED_AT_ONCE) return true;
    this.#oldest = last;
    return false;
  }
}
