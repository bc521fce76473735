// The lock that lets one process at a time change the tables. It belongs to a transaction, since a session's lock
// would stay behind on a pooler's connection, and stop every later start.
import type pg from 'pg';
import { OperatorError } from '../common/operator-error.js';
import { connectDirectly } from './direct-connection.js';
import { advisoryLockHolders, describeSessions } from './lock-holders.js';
import { LoggedWait, type WaitOptions } from './logged-wait.js';

/** That of `prisma migrate`, so that the two exclude each other. */
const KEY = 72707369;
const NAME = 'the migration lock';
const POLL_MS = 50;
/** Processes that start together wait for each other briefly, which is no news. */
const QUIET_MS = 2000;

/** Keeps every other process from migrating until the client's transaction ends. */
export async function lockMigrations(client: pg.Client, options: WaitOptions): Promise<void> {
  await checkServer(client);
  const wait = new LoggedWait('Marquee', options, QUIET_MS);
  const describeHolder = async (): Promise<string> =>
    describeSessions(await advisoryLockHolders(client, KEY, NAME)) || NAME;
  for (;;) {
    const { rows } = await client.query('SELECT pg_try_advisory_xact_lock($1) AS taken', [KEY]);
    if (rows[0].taken) return;
    await wait.pause(POLL_MS, describeHolder);
  }
}

/**
 * Holds the lock on a connection of its own, for work of several transactions. `confirmLock` fails if that
 * connection, and so the lock, has been lost.
 */
export async function withMigrationLock<Result>(
  url: string,
  options: WaitOptions,
  work: (confirmLock: () => Promise<unknown>) => Promise<Result>,
): Promise<Result> {
  const holder = await connectDirectly(url);
  try {
    await holder.query(`BEGIN ISOLATION LEVEL READ COMMITTED;
      SELECT set_config(name, '0', true) FROM pg_settings
      WHERE name IN ('idle_in_transaction_session_timeout', 'transaction_timeout')`);
    await lockMigrations(holder, options);
    return await work(() => holder.query('SELECT 1'));
  } finally {
    await holder.query('ROLLBACK').catch(() => {});
    await holder.end();
  }
}

async function checkServer(client: pg.Client): Promise<void> {
  const { rows } = await client.query<{ suits: boolean }>(`
    SELECT current_setting('server_version_num')::int >= 150000
      AND current_setting('server_encoding') = 'UTF8'
      AND EXISTS (SELECT FROM pg_collation WHERE collname = 'und-x-icu') AS suits`);
  if (!rows[0]?.suits) {
    throw new OperatorError(
      'Point DATABASE_URL at a UTF8 database on PostgreSQL 15 or later, built with ICU.',
    );
  }
}
