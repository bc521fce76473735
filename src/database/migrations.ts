// The migrations' scripts, and the record of those that a database has had.
import { createHash, randomUUID } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import type pg from 'pg';
import { OperatorError } from '../common/operator-error.js';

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

export interface Migration {
  name: string;
  script: string;
  /** Of the script as it is in its file. */
  checksum: string;
}

export function refuseNewer(applied: string[], known: string[], subject = 'database'): void {
  const unknown = applied.find((name) => !known.includes(name));
  if (unknown)
    throw new OperatorError(
      `The ${subject} is newer than this program: it has the migration ${unknown}. Upgrade Marquee.`,
    );
}

export async function knownMigrations(): Promise<string[]> {
  const entries = await readdir(FOLDER, { withFileTypes: true });
  return entries
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => name)
    .sort();
}

export async function appliedMigrations(client: pg.Client): Promise<string[]> {
  const history = await client.query(
    "SELECT FROM pg_tables WHERE schemaname = current_schema() AND tablename = '_prisma_migrations'",
  );
  if (history.rowCount === 0) return [];
  const { rows } = await client.query<{ name: string }>(
    'SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL ORDER BY 1',
  );
  return rows.map((row) => row.name);
}

/** Those of `names` that the database lacks. It only reads. */
export async function pendingMigrations(client: pg.Client, names: string[]): Promise<Migration[]> {
  const applied = await appliedMigrations(client);
  refuseNewer(applied, names);
  return Promise.all(names.filter((name) => !applied.includes(name)).map(readMigration));
}

async function readMigration(name: string): Promise<Migration> {
  const script = await readFile(new URL(`${name}/migration.sql`, FOLDER), 'utf8');
  return { name, script, checksum: createHash('sha256').update(script).digest('hex') };
}

/** Runs and records migrations, within the caller's transaction. */
export async function runScripts(client: pg.Client, migrations: Migration[]): Promise<void> {
  await client.query(HISTORY_TABLE);
  for (const { name, script, checksum } of migrations) {
    await client.query(script);
    await client.query(
      `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, clock_timestamp(), 1)`,
      [randomUUID(), checksum, name],
    );
  }
}

/** Applies those of `names` that the database lacks, with no regard for others who use it. */
export async function applyMigrations(client: pg.Client, names: string[]): Promise<void> {
  await runScripts(client, await pendingMigrations(client, names));
}
