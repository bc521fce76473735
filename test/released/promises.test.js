// Each folder here is what a release offered and stored. docs/architecture.md says how to add one.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { buildSchema, findBreakingChanges } from 'graphql';
import pg from 'pg';
import { describe, expect, test } from 'vitest';
import { schemaText } from '../../src/config/schema.js';
import { applyMigrations } from '../../src/database/migrations.js';
import { migrateQueue } from '../../src/database/queue.js';
import { copyInto, tablesIn } from '../support/backups.js';
import { newDatabase, startApi } from '../support/gateway.js';
import { SEND, startMessaging } from '../support/messaging.js';
import { marquee } from '../support/processes.js';

const foldersIn = (path) =>
  readdirSync(path, { withFileTypes: true }).flatMap((entry) => (entry.isDirectory() ? entry.name : []));

describe.each(foldersIn('test/released'))('the release %s', (release) => {
  const path = (name) => resolve('test/released', release, name);
  const read = (name) => readFileSync(path(name), 'utf8');
  const migrations = foldersIn(path('migrations')).sort();
  const scriptOf = (name) => read(`migrations/${name}/migration.sql`);

  async function restored(DATABASE_URL) {
    const run = await marquee(['restore', path('marquee.backup'), '--resume'], { env: { DATABASE_URL } });
    expect(run).toMatchObject({ status: 0, stderr: '' });
  }

  /** Lays the database out as the release left it. The gateway's start then migrates it. */
  async function migratedInPlace(url) {
    const client = new pg.Client(url);
    await client.connect();
    try {
      await applyMigrations(client, []);
      for (const name of migrations) {
        await client.query(scriptOf(name));
        await client.query(
          `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at)
           VALUES (gen_random_uuid(), $1, $2, now())`,
          [createHash('sha256').update(scriptOf(name)).digest('hex'), name],
        );
      }
      for (const table of tablesIn(path('marquee.backup'))) {
        await client.query(`ALTER TABLE ${table.name} DISABLE TRIGGER USER`);
        await copyInto(client, table);
        await client.query(`ALTER TABLE ${table.name} ENABLE TRIGGER USER`);
      }
      await migrateQueue(url);
      for (const { queue, task, payload, run_at } of JSON.parse(read('jobs.json')))
        await client.query(`SELECT ${queue}.add_job($1, $2, run_at := $3)`, [task, payload, run_at]);
    } finally {
      await client.end();
    }
  }

  test('has a schema that today’s does not break', () => {
    const breaksIn = (text) => findBreakingChanges(buildSchema(read('schema.graphql')), buildSchema(text));
    expect(breaksIn(schemaText())).toEqual([]);
    expect(breaksIn(schemaText().replaceAll('director:', 'maker:'))).not.toEqual([]);
  });

  test('has migrations that are unedited, and come before all later ones', () => {
    expect(foldersIn('prisma/migrations').sort().slice(0, migrations.length)).toEqual(migrations);
    for (const name of migrations)
      expect(readFileSync(`prisma/migrations/${name}/migration.sql`, 'utf8'), name).toBe(scriptOf(name));
  });

  test.each([
    ['restored', restored],
    ['migrated in place', migratedInPlace],
  ])('has data that is whole when %s, and what was waiting is sent', async (_way, bringForward) => {
    const { keys, repeats, query, answer } = JSON.parse(read('answers.json'));
    const databaseUrl = await newDatabase(null);
    await bringForward(databaseUrl);
    const api = await startApi({ databaseUrl });

    for (const { query, input, id } of repeats) expect(await api.get(query, { input })).toEqual({ id });
    expect(await api.ask(query)).toEqual(answer);
    expect(await api.pluck('movies(search: "amelie")', 'title')).toEqual(['Amélie']);
    for (const { name, rows } of tablesIn(path('marquee.backup')))
      expect(await api.sql(`SELECT FROM ${name}`), name).toHaveLength(rows.length);

    const sender = api.as(keys.sender);
    expect(await sender.count('messages')).toBe(answer.data.messages.nodes.length);
    expect((await sender.error('{ customers { totalCount } }')).code).toBe('FORBIDDEN');
    const overQuota = await sender.error(SEND, { input: { to: '+14155550101', body: 'More' } });
    expect(overQuota.message).toContain('0 SMS segments a day');
    expect((await api.as(keys.revoked).error('{ movies { totalCount } }')).code).toBe('UNAUTHENTICATED');

    const { twilio } = await startMessaging({ databaseUrl });
    await expect
      .poll(() => twilio.taken.map(({ To, Body }) => `${To} ${Body}`).sort())
      .toEqual(['+14155550101 Waiting', '+14155550101 Waiting for all', '+14155550103 Waiting for all']);
    expect(await api.pluck('messages(where: { status: { eq: SCHEDULED } })', 'body')).toEqual(['Scheduled']);
  });
});
