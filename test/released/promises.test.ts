// Each folder here is what a release offered and stored. CONTRIBUTING.md says how to add one.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { buildSchema, findBreakingChanges } from 'graphql';
import pg from 'pg';
import { describe, expect, test } from 'vitest';
import { schemaText } from '../../src/config/build-schema.js';
import { applyMigrations } from '../../src/database/migrations.js';
import { migrateQueue } from '../../src/database/queue.js';
import { copyInto, tablesIn } from '../support/backups.js';
import { creation } from '../support/client.js';
import { newDatabase } from '../support/gateway.js';
import { newReceiver } from '../support/listeners.js';
import { newTwilio, SEND } from '../support/messaging.js';
import { launch, marquee, serve } from '../support/processes.js';
import { SECRET } from '../support/receiver.js';
import { foldersIn, RELEASES } from '../support/releases.js';

async function makeOwnTables(client, { statements, memory }) {
  for (const statement of statements) await client.query(statement);
  await client.query('INSERT INTO marquee_model (memory) VALUES ($1)', [JSON.stringify(memory)]);
}

async function sha256Of(response) {
  return createHash('sha256')
    .update(Buffer.from(await response.arrayBuffer()))
    .digest('hex');
}

describe.each(RELEASES)('the release %s', { timeout: 120_000 }, (release) => {
  const path = (name) => resolve('test/released', release, name);
  const read = (name) => readFileSync(path(name), 'utf8');
  const migrations = foldersIn(path('migrations'));
  const scriptOf = (name) => read(`migrations/${name}/migration.sql`);
  const recorded = JSON.parse(read('answers.json'));
  // The first release had no config, and so no own kinds, images or listeners.
  const hasConfig = existsSync(path('marquee.config.ts'));
  const withConfig = (name, CRM_URL) =>
    hasConfig && { MARQUEE_CONFIG: path(name), CRM_URL, CRM_SECRET: SECRET };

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
      if (hasConfig) await makeOwnTables(client, JSON.parse(read('model.json')));
      // A backup's order of tables takes no account of a config's relations.
      const { rows: relations } = await client.query(`
        SELECT conrelid::regclass AS owner, conname, pg_get_constraintdef(oid) AS definition
        FROM pg_constraint WHERE contype = 'f' AND starts_with(conname, 'marquee_')`);
      for (const { owner, conname } of relations)
        await client.query(`ALTER TABLE ${owner} DROP CONSTRAINT ${conname}`);
      for (const table of tablesIn(path('marquee.backup'))) {
        await client.query(`ALTER TABLE ${table.name} DISABLE TRIGGER USER`);
        await copyInto(client, table);
        await client.query(`ALTER TABLE ${table.name} ENABLE TRIGGER USER`);
      }
      for (const { owner, conname, definition } of relations)
        await client.query(`ALTER TABLE ${owner} ADD CONSTRAINT ${conname} ${definition}`);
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
    expect(foldersIn('prisma/migrations').slice(0, migrations.length)).toEqual(migrations);
    for (const name of migrations)
      expect(readFileSync(`prisma/migrations/${name}/migration.sql`, 'utf8'), name).toBe(scriptOf(name));
  });

  const WAYS = [
    ['restored', restored],
    ['migrated in place', migratedInPlace],
  ];

  async function broughtForward(bringForward) {
    const DATABASE_URL = await newDatabase(null);
    await bringForward(DATABASE_URL);
    const receiver = await newReceiver();
    const env = {
      DATABASE_URL,
      MARQUEE_PUBLIC_URL: recorded.publicUrl,
      ...withConfig('marquee.config.ts', receiver.url),
    };
    return { env, receiver, api: await serve({ env, args: ['--no-worker'] }) };
  }

  test.each(WAYS)(
    'has data that is whole when %s, and what was waiting is sent',
    async (_way, bringForward) => {
      const { keys, repeats, query, answer, events = [] } = recorded;
      const { env, receiver, api } = await broughtForward(bringForward);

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

      const twilio = await newTwilio();
      launch(['worker'], { env: { ...env, ...twilio.env } });
      await expect
        .poll(() => twilio.taken.map(({ To, Body }) => `${To} ${Body}`).sort())
        .toEqual([
          ...(hasConfig ? ['+14155550101 An author has left'] : []),
          '+14155550101 Waiting',
          '+14155550101 Waiting for all',
          '+14155550103 Waiting for all',
        ]);
      expect(await api.pluck('messages(where: { status: { eq: SCHEDULED } })', 'body')).toEqual([
        'Scheduled',
      ]);
      await expect.poll(() => receiver.calls.length).toBe(events.length);
      const delivered = receiver.calls.map(({ event }) => event).sort((a, b) => a.id.localeCompare(b.id));
      expect(delivered).toMatchObject(events);
    },
  );

  if (!hasConfig) return;

  test('has a config whose schema today’s does not break', async () => {
    const { stdout } = await marquee(['schema'], {
      env: withConfig('marquee.config.ts', 'http://127.0.0.1'),
    });
    expect(findBreakingChanges(buildSchema(read('config-schema.graphql')), buildSchema(stdout))).toEqual([]);
  });

  test.each(WAYS)(
    'has a config that works when %s, with its images, history and former fields',
    async (_way, bringForward) => {
      const { answer, images, earlier } = recorded;
      const { env, receiver, api } = await broughtForward(bringForward);

      expect(Object.keys(images)).not.toEqual([]);
      for (const [address, hash] of Object.entries(images))
        expect(await sha256Of(await api.fetch(address))).toBe(hash);
      expect(await api.as(null).pluck('books', 'title')).toEqual(['Middlemarch']);
      expect(await api.pluck('books(search: "novel")', 'title')).toEqual(['Middlemarch']);
      expect(await api.faults(creation('Book'), { input: { title: 'Untitled' } })).toEqual(['title INVALID']);
      expect((await api.post({ query: '{ __typename }' })).headers.get('x-shop')).toBe('books');

      const deletion = answer.data.history.nodes.find(
        ({ kind, action }) => kind === 'Book' && action === 'DELETED',
      );
      expect(await marquee(['undo', deletion.transactionId], { env })).toMatchObject({ status: 0 });
      expect(await api.get(`{ book(id: "${deletion.recordId}") { title pages } }`)).toEqual({
        title: 'Gone',
        pages: 12,
      });

      const wentBack = await serve({
        env: { ...env, ...withConfig('earlier.config.ts', receiver.url) },
        args: ['--no-worker'],
      });
      expect(await wentBack.ask(earlier.query)).toEqual(earlier.answer);
    },
  );
});
