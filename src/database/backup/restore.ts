import { createReadStream } from 'node:fs';
import { pipeline as connect } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { messageOf, OperatorError } from '../../common/operator-error.js';
import { announcement, NOTICES } from '../change-notices.js';
import { PORTABLE } from '../connection.js';
import { connectDirectly } from '../direct-connection.js';
import type { WaitOptions } from '../logged-wait.js';
import { lockMigrations } from '../migration-lock.js';
import { applyMigrations, knownMigrations, refuseNewer } from '../migrations.js';
import { addConstraints, buildTables, clearModel } from '../model/rebuild.js';
import { readStoredSchema, STORED_SCHEMA_TABLE } from '../model/stored-schema.js';
import { migrateQueue } from '../queue.js';
import { claimSchema } from '../search-path.js';
import { copyTarget, END_OF_TABLE, FORMAT, type Manifest, manifestSchema, TABLES } from './format.js';
import { LineReader } from './line-reader.js';

/** `migrate` may have registered the config's listeners in a database that is otherwise empty. */
const LISTENERS = 'marquee_listener';

interface Restored {
  takenAt: string;
  /** How many messages may have gone out since then, and are now UNKNOWN. */
  inDoubt: number;
}

/** Fills an empty database from a backup, in one transaction. `requeue` makes the jobs, which no backup holds. */
export async function restore(
  url: string,
  file: string,
  requeue: (client: pg.Client) => Promise<number>,
  options: Required<WaitOptions>,
): Promise<Restored> {
  const client = await connectDirectly(url);
  const text = new LineReader(connect(createReadStream(file), createGunzip(), () => {}).setEncoding('utf8'));
  try {
    const manifest = await readManifest(text, file);
    const known = await knownMigrations();
    refuseNewer(manifest.migrations, known, 'backup');
    await client.query(`BEGIN ISOLATION LEVEL READ COMMITTED; ${PORTABLE}; SET CONSTRAINTS ALL IMMEDIATE`);
    await lockMigrations(client, options);
    const schema = await claimSchema(client, url);
    await requireEmpty(client);
    await clearModel(client, schema);
    // The rows go into the tables as they were then, and later migrations take them from there.
    await applyMigrations(client, manifest.migrations).catch((error: unknown) => {
      throw error instanceof OperatorError
        ? new OperatorError('This backup is older than the tables here. Restore it into a new database.')
        : error;
    });
    if (manifest.model) await buildTables(client, manifest.model);
    for (const table of manifest.tables) {
      const name = pg.escapeIdentifier(table.name);
      if (table.name === LISTENERS) await client.query(`DELETE FROM ${name}`);
      await client.query(`ALTER TABLE ${name} DISABLE TRIGGER USER`);
      await pipeline(
        text.until(END_OF_TABLE),
        client.query(copyFrom(`COPY ${copyTarget(table)} FROM STDIN`)),
        { signal: options.stop },
      );
      await client.query(`ALTER TABLE ${name} ENABLE TRIGGER USER; ANALYZE ${name}`);
    }
    await text.finish();
    await applyMigrations(client, known);
    if (manifest.model) await addConstraints(client, manifest.model, schema);
    for (const { name } of manifest.tables) await client.query(announcement('$1'), [name]);
    await startNewEpoch(client);
    await resumeListeners(client);
    await migrateQueue(url);
    const inDoubt = await requeue(client);
    await client.query('COMMIT');
    return { takenAt: manifest.takenAt, inDoubt };
  } catch (error) {
    throw error instanceof OperatorError
      ? error
      : new OperatorError(`Nothing was restored from ${file} (${messageOf(error)}).`);
  } finally {
    await client.end();
  }
}

/** What came after the backup is lost, so no cursor from before the restore may go on, and no id may come again. */
async function startNewEpoch(client: pg.Client): Promise<void> {
  await client.query(`
    UPDATE marquee_history SET epoch = DEFAULT, pruned_position = 0, pruned_change = 0;
    SELECT marquee_advance_serial(greatest(
      (SELECT max(position) FROM marquee_transaction), (SELECT max(position) FROM marquee_listener), (SELECT max(id) FROM marquee_change)))`);
}

/** Events that had jobs are due again, and the backup's age does not count as time in which listeners were idle. */
async function resumeListeners(client: pg.Client): Promise<void> {
  await client.query(`
    UPDATE marquee_event SET state = 'WAITING' WHERE state = 'QUEUED';
    UPDATE marquee_listener SET seen_at = now()`);
}

async function readManifest(text: LineReader, file: string): Promise<Manifest> {
  let manifest: Manifest;
  try {
    manifest = manifestSchema.parse(JSON.parse(await text.line()));
  } catch (error) {
    if (error instanceof Error && 'syscall' in error) throw error;
    throw new OperatorError(`${file} is not a Marquee backup, or is damaged.`);
  }
  if (manifest.marqueeBackup > FORMAT)
    throw new OperatorError('This backup has a newer format. Upgrade Marquee.');
  return manifest;
}

async function requireEmpty(client: pg.Client): Promise<void> {
  const { rows } = await client.query<{ name: string }>(
    'SELECT tablename AS name FROM pg_tables WHERE schemaname = current_schema() AND tablename <> ALL($1)',
    [['_prisma_migrations', STORED_SCHEMA_TABLE, 'marquee_history', LISTENERS, NOTICES]],
  );
  const ours = [...TABLES, ...(await readStoredSchema(client)).kinds.map(({ table }) => table)];
  for (const { name } of rows) {
    const table = pg.escapeIdentifier(name);
    if (ours.includes(name)) await client.query(`LOCK ${table} IN EXCLUSIVE MODE`);
    if ((await client.query(`SELECT FROM ${table} LIMIT 1`)).rowCount === 0) continue;
    throw new OperatorError(
      `The database is not empty: ${name} has rows. Restore into a new one, by DATABASE_URL or MARQUEE_DATA_DIR.`,
    );
  }
}
