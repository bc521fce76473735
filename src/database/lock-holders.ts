// Who holds a lock, for the log. A session's statement is left out, since it may hold a key or a message body.
import type pg from 'pg';

const NAMED_AT_MOST = 3;

interface LockHolder {
  pid: number;
  program: string | null;
  /** PostgreSQL hides the state and the age of another role's session. */
  state: string | null;
  /** The age of its transaction. */
  seconds: number | null;
  holds: string;
}

const SESSION = `pid, nullif(application_name, '') AS program, state,
  date_part('epoch', clock_timestamp() - xact_start) AS seconds`;
const GRANTED_TO_OTHERS = `granted AND pid <> pg_backend_pid()
  AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`;

async function findHolders(client: pg.Client, query: string, values: unknown[]): Promise<LockHolder[]> {
  // A transaction would otherwise go on seeing the sessions as they were at its first look.
  await client.query('SELECT pg_stat_clear_snapshot()');
  return (await client.query<LockHolder>(query, values)).rows;
}

/** The transactions that use one of `tables`, or any table, and are not known to be younger than `seconds`. */
export function tableHolders(client: pg.Client, seconds: number, tables?: string[]): Promise<LockHolder[]> {
  return findHolders(
    client,
    `SELECT ${SESSION}, holds FROM pg_stat_activity JOIN (
       SELECT pid, string_agg(DISTINCT relname::text, ', ') AS holds FROM pg_locks JOIN pg_class ON oid = relation
       WHERE ${GRANTED_TO_OTHERS} AND relkind = 'r' AND relnamespace <> 'pg_catalog'::regnamespace
         AND ($2::text[] IS NULL OR oid IN (SELECT to_regclass(name) FROM unnest($2) name))
       GROUP BY pid
     ) held USING (pid)
     WHERE coalesce(xact_start < clock_timestamp() - make_interval(secs => $1), true) ORDER BY xact_start`,
    [seconds, tables],
  );
}

export function advisoryLockHolders(client: pg.Client, key: number, name: string): Promise<LockHolder[]> {
  return findHolders(
    client,
    `SELECT ${SESSION}, $2::text AS holds FROM pg_stat_activity JOIN pg_locks USING (pid)
     WHERE ${GRANTED_TO_OTHERS} AND locktype = 'advisory' AND classid = 0 AND objid = $1 AND objsubid = 1`,
    [key, name],
  );
}

/** Such as "PostgreSQL process 81 (psql, idle in transaction, begun 95 s ago), which holds message". */
export function describeSessions(holders: LockHolder[]): string {
  const described = holders.slice(0, NAMED_AT_MOST).map(({ pid, program, state, seconds, holds }) => {
    const age = seconds === null ? null : `begun ${Math.round(seconds)} s ago`;
    const facts = [program ?? 'unnamed', state, age].filter(Boolean).join(', ');
    return `PostgreSQL process ${pid} (${facts}), which holds ${holds}`;
  });
  return described.join('; and ');
}
