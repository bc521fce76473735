import { createWriteStream } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import pg from 'pg';
import { to as copyTo } from 'pg-copy-streams';
import { messageOf, OperatorError } from '../../common/operator-error.js';
import { PORTABLE } from '../connection.js';
import { connectDirectly } from '../direct-connection.js';
import type { WaitOptions } from '../logged-wait.js';
import { withMigrationLock } from '../migration-lock.js';
import { appliedMigrations, knownMigrations, refuseNewer } from '../migrations.js';
import { readStoredSchema } from '../model/stored-schema.js';
import { copyTarget, END_OF_TABLE, FORMAT, type Manifest, TABLES } from './format.js';

/** Copies a database as of one moment. It does not migrate, so it can come before an upgrade. */
export async function backUp(url: string, file: string, options: Required<WaitOptions>): Promise<void> {
  const client = await connectDirectly(url);
  // Renamed at the end, so that a failure spoils no earlier backup of the same name.
  const draft = `${file}.${process.pid}.partial`;
  try {
    const { tables, model } = await withMigrationLock(url, options, () => beginSnapshot(client));
    if (tables.length === 0)
      throw new OperatorError(
        'This database has no Marquee tables. Check DATABASE_URL and MARQUEE_DATA_DIR.',
      );
    const migrations = await appliedMigrations(client);
    refuseNewer(migrations, await knownMigrations());
    const manifest: Manifest = {
      marqueeBackup: FORMAT,
      takenAt: new Date().toISOString(),
      migrations,
      tables,
      model,
    };

    async function* content(): AsyncGenerator<string | Buffer> {
      yield `${JSON.stringify(manifest)}\n`;
      for (const table of tables) {
        yield* client.query(copyTo(`COPY ${copyTarget(table)} TO STDOUT`));
        yield `${END_OF_TABLE}\n`;
      }
    }
    await pipeline(
      content,
      createGzip({ level: 3 }),
      createWriteStream(draft, { mode: 0o600, flush: true }),
      { signal: options.stop },
    );
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true });
    throw error instanceof OperatorError
      ? error
      : new OperatorError(`No backup was written to ${file} (${messageOf(error)}).`);
  } finally {
    await client.end();
  }
}

/** A table that is rewritten looks empty to an earlier snapshot, so all are held against that from the start. */
async function beginSnapshot(client: pg.Client): Promise<Pick<Manifest, 'tables' | 'model'>> {
  await client.query(`BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; ${PORTABLE}`);
  const { declared, kinds } = await readStoredSchema(client);
  const ownTables = kinds.filter(({ isOwn }) => isOwn).map(({ table }) => table);
  const tables = await describeTables(client, [...TABLES, ...ownTables]);
  for (const { name } of tables) await client.query(`LOCK ${pg.escapeIdentifier(name)} IN ACCESS SHARE MODE`);
  return { tables, model: kinds.length > 0 ? { declared, kinds } : undefined };
}

/** A config's foreign keys may form a circle. They have no say in the order, since a restore adds them last. */
async function describeTables(client: pg.Client, names: string[]): Promise<Manifest['tables']> {
  const { rows } = await client.query<{ name: string; columns: string[]; parents: string[] }>(
    `SELECT name,
       ARRAY(SELECT attname::text FROM pg_attribute
         WHERE attrelid = id AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum) AS columns,
       ARRAY(SELECT relname::text FROM pg_constraint JOIN pg_class ON pg_class.oid = confrelid
         WHERE conrelid = id AND confrelid <> id AND NOT starts_with(conname, 'marquee_')) AS parents
     FROM unnest($1::text[]) name, to_regclass(quote_ident(current_schema()) || '.' || quote_ident(name)) id
     WHERE id IS NOT NULL`,
    [names],
  );
  const depthOf = (name: string): number =>
    1 + Math.max(0, ...(rows.find((row) => row.name === name)?.parents.map(depthOf) ?? []));
  return rows
    .toSorted((a, b) => depthOf(a.name) - depthOf(b.name))
    .map(({ name, columns }) => ({ name, columns }));
}
