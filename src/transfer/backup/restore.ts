import { createReadStream } from 'node:fs';
import { pipeline as connect } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { CHANNEL } from '../../database/change-feed.js';
import type { Queryable } from '../../database/client.js';
import { connectDirectly } from '../../database/direct.js';
import { applyMigrations, knownMigrations, lockMigrations, refuseNewer } from '../../database/migrations.js';
import { migrateQueue } from '../../database/queue.js';
import { claimSchema } from '../../database/schemas.js';
import type { Sql } from '../../database/sql.js';
import { Failure, messageOf } from '../../failure.js';
import { queueFanOut } from '../../messaging/broadcasts/sending.js';
import { RESTORED } from '../../messaging/messages/message.js';
import { queueMessages } from '../../messaging/messages/outbox.js';
import {
  copyTarget,
  END_OF_TABLE,
  FORMAT,
  type Manifest,
  manifestSchema,
  PORTABLE,
  TABLES,
} from './format.js';

export interface Restored {
  takenAt: string;
  /** How many messages may have gone out since then, and are now UNKNOWN. */
  inDoubt: number;
}

/** Fills an empty database from a backup, in one transaction. `resume` says that nothing has been sent since the backup. */
export async function restore(
  url: string,
  file: string,
  resume: boolean,
  signal: AbortSignal,
): Promise<Restored> {
  const client = await connectDirectly(url);
  const text = new Text(connect(createReadStream(file), createGunzip(), () => {}).setEncoding('utf8'));
  try {
    const manifest = await readManifest(text, file);
    const known = await knownMigrations();
    refuseNewer(manifest.migrations, known, 'backup');
    await lockMigrations(client);
    await client.query(`${PORTABLE}; BEGIN; SET CONSTRAINTS ALL IMMEDIATE`);
    await claimSchema(client, url);
    await requireEmpty(client);
    // The rows go into the tables as they were then, and later migrations take them from there.
    await applyMigrations(client, manifest.migrations).catch((error: unknown) => {
      throw error instanceof Failure
        ? new Failure('This backup is older than the tables here. Restore it into a new database.')
        : error;
    });
    for (const table of manifest.tables) {
      const name = pg.escapeIdentifier(table.name);
      await client.query(`ALTER TABLE ${name} DISABLE TRIGGER USER`);
      await pipeline(
        text.until(END_OF_TABLE),
        client.query(copyFrom(`COPY ${copyTarget(table)} FROM STDIN`)),
        { signal },
      );
      await client.query(`ALTER TABLE ${name} ENABLE TRIGGER USER; ANALYZE ${name}`);
      await client.query('SELECT pg_notify($1, $2)', [CHANNEL, `${table.name} BULK`]);
    }
    await text.finish();
    await applyMigrations(client, known);
    await migrateQueue(url);
    const inDoubt = await requeue(client, resume);
    await client.query('COMMIT');
    return { takenAt: manifest.takenAt, inDoubt };
  } catch (error) {
    throw error instanceof Failure
      ? error
      : new Failure(`Nothing was restored from ${file} (${messageOf(error)}).`);
  } finally {
    await client.end();
  }
}

async function readManifest(text: Text, file: string): Promise<Manifest> {
  let manifest: Manifest;
  try {
    manifest = manifestSchema.parse(JSON.parse(await text.line()));
  } catch (error) {
    if (error instanceof Error && 'syscall' in error) throw error;
    throw new Failure(`${file} is not a Marquee backup, or is damaged.`);
  }
  if (manifest.marqueeBackup > FORMAT) throw new Failure('This backup has a newer format. Upgrade Marquee.');
  return manifest;
}

async function requireEmpty(client: pg.Client): Promise<void> {
  const { rows } = await client.query<{ name: string }>(
    "SELECT tablename AS name FROM pg_tables WHERE schemaname = current_schema() AND tablename <> '_prisma_migrations'",
  );
  for (const { name } of rows) {
    const table = pg.escapeIdentifier(name);
    if (TABLES.includes(name)) await client.query(`LOCK ${table} IN EXCLUSIVE MODE`);
    if ((await client.query(`SELECT FROM ${table} LIMIT 1`)).rowCount === 0) continue;
    throw new Failure(
      `The database is not empty: ${name} has rows. Restore into a new one, by DATABASE_URL or MARQUEE_DATA_DIR.`,
    );
  }
}

/** Jobs are not in a backup: they are made again for what is certainly unsent. */
async function requeue(client: pg.Client, resume: boolean): Promise<number> {
  const messages = await client.query(
    `UPDATE message SET status = 'UNKNOWN', detail = $1
     WHERE status = 'SENDING' OR (NOT $2 AND (status = 'QUEUED' OR (status = 'SCHEDULED' AND due_at <= now())))`,
    [RESTORED, resume],
  );
  const batches = await client.query<{ size: number }>(
    `UPDATE broadcast_batch SET in_doubt = true FROM broadcast
     WHERE id = broadcast_id AND NOT $1 AND canceled_at IS NULL AND coalesce(send_at <= now(), true) RETURNING size`,
    [resume],
  );
  const tx = { $queryRaw: ({ text, values }: Sql) => client.query(text, values) } as unknown as Queryable;
  await queueMessages(tx);
  await queueFanOut(tx);
  return batches.rows.reduce((sum, { size }) => sum + size, messages.rowCount ?? 0);
}

/** Reads a stream of text by lines and by sections. */
class Text {
  readonly #pieces: AsyncIterator<string>;
  #held = '';

  constructor(pieces: AsyncIterable<string>) {
    this.#pieces = pieces[Symbol.asyncIterator]();
  }

  async line(): Promise<string> {
    while (!this.#held.includes('\n')) await this.#readMore();
    return this.#take(this.#held.indexOf('\n') + 1);
  }

  /** Gives whole lines up to the one that is `last`. */
  async *until(last: string): AsyncGenerator<string> {
    for (;;) {
      const end = `\n${this.#held}`.indexOf(`\n${last}\n`);
      yield this.#take(end === -1 ? this.#held.lastIndexOf('\n') + 1 : end);
      if (end !== -1) return void this.#take(last.length + 1);
      await this.#readMore();
    }
  }

  /** Reads to the end, which is where gzip checks its sum. */
  async finish(): Promise<void> {
    while (!(await this.#pieces.next()).done);
  }

  #take(length: number): string {
    const taken = this.#held.slice(0, length);
    this.#held = this.#held.slice(length);
    return taken;
  }

  async #readMore(): Promise<void> {
    const { done, value } = await this.#pieces.next();
    if (done) throw new Error('the file is cut short');
    this.#held += value;
  }
}
