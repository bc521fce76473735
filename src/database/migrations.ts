import { createHash, randomUUID } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import type pg from 'pg';
import { Failure } from '../failure.js';

const FOLDER = new URL('../../prisma/migrations/', import.meta.url);
// The table is that of `prisma migrate`, so that the two agree.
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
