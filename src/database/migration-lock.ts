import type pg from 'pg';
import { Failure } from '../failure.js';

/** That of `prisma migrate`, so that the two exclude each other. */
const PRISMA_MIGRATE_LOCK = 72707369;

/** Keeps every other process from migrating until this connection ends. */
export async function lockMigrations(client: pg.Client): Promise<void> {
  await checkServer(client);
  await client.query('SET statement_timeout = 0');
  await client.query('SELECT pg_advisory_lock($1)', [PRISMA_MIGRATE_LOCK]);
}

/** Runs work while no other process is migrating. */
export async function betweenMigrations<Result>(
  client: pg.Client,
  work: () => Promise<Result>,
): Promise<Result> {
  await client.query('SELECT pg_advisory_lock_shared($1)', [PRISMA_MIGRATE_LOCK]);
  const result = await work();
  await client.query('SELECT pg_advisory_unlock_shared($1)', [PRISMA_MIGRATE_LOCK]);
  return result;
}

async function checkServer(client: pg.Client): Promise<void> {
  const { rows } = await client.query<{ suits: boolean }>(`
    SELECT current_setting('server_version_num')::int >= 150000
      AND current_setting('server_encoding') = 'UTF8'
      AND EXISTS (SELECT FROM pg_collation WHERE collname = 'und-x-icu') AS suits`);
  if (!rows[0]?.suits) {
    throw new Failure('Point DATABASE_URL at a UTF8 database on PostgreSQL 15 or later, built with ICU.');
  }
}
