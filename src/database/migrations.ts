import { createHash, randomUUID } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import type pg from 'pg';
import { Failure, messageOf } from '../failure.js';
import { connectDirectly } from './direct.js';
import { migrateQueue } from './queue.js';
import { claimSchema } from './schemas.js';

const FOLDER = new URL('../../prisma/migrations/', import.meta.url);
// The lock and the table are those of `prisma migrate`, so that the two agree and exclude each other.
const PRISMA_MIGRATE_LOCK = 72707369;
const HISTORY_TABLE = `CREATE TABLE IF NOT EXISTS _prisma_migrations (
  id varchar(36) PRIMARY KEY,
  checksum varchar(64) NOT NULL,
  finished_at timestamptz,
  migration_name varchar(255) NOT NULL,
  logs text,
  rolled_back_at timestamptz,
  started_at timestamptz NOT NULL DEFAULT now(),
  applied_steps_count integer NOT NULL DEFAULT 0
)`;

/** Brings a database up to date, and returns the names of the migrations that this took. */
export async function migrate(url: string): Promise<string[]> {
  const client = await connectDirectly(url);
  try {
    await lockMigrations(client);
    await client.query('BEGIN');
    await claimSchema(client, url);
    const applied = await applyMigrations(client, await knownMigrations());
    await client.query('COMMIT');
    await migrateQueue(url);
    return applied;
  } catch (error) {
    if (error instanceof Failure) throw error;
    const cause = messageOf(error);
    const advice = cause.includes('unsupported startup parameter')
      ? 'Behind a pooler, point MARQUEE_DIRECT_DATABASE_URL at PostgreSQL itself.'
      : 'Give Marquee a database of its own, and a user who owns it.';
    throw new Failure(`Cannot migrate the database (${cause}). ${advice}`);
  } finally {
    await client.end();
  }
}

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

export function refuseNewer(applied: string[], known: string[], subject = 'database'): void {
  const unknown = applied.find((name) => !known.includes(name));
  if (unknown)
    throw new Failure(
      `The ${subject} is newer than this program: it has the migration ${unknown}. Upgrade Marquee.`,
    );
}

export async function knownMigrations(): Promise<string[]> {
  const entries = await readdir(FOLDER, { withFileTypes: true });
  return entries.flatMap((entry) => (entry.isDirectory() ? entry.name : [])).sort();
}

export async function appliedMigrations(client: pg.Client): Promise<string[]> {
  const { rows } = await client.query<{ name: string }>(
    'SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL ORDER BY 1',
  );
  return rows.map((row) => row.name);
}

/** Applies those of `names` that the database lacks, within the caller's transaction. */
export async function applyMigrations(client: pg.Client, names: string[]): Promise<string[]> {
  await client.query(HISTORY_TABLE);
  const applied = await appliedMigrations(client);
  refuseNewer(applied, names);
  const missing = names.filter((name) => !applied.includes(name));
  for (const name of missing) {
    const script = await readFile(new URL(`${name}/migration.sql`, FOLDER), 'utf8');
    await client.query(script);
    await client.query(
      `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, clock_timestamp(), 1)`,
      [randomUUID(), createHash('sha256').update(script).digest('hex'), name],
    );
  }
  return missing;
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
