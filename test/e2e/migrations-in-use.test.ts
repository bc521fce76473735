// Migrations of a database that is in use. test/e2e/upgrade.test.ts does the same under the earlier programs.
import { expect, onTestFinished, test } from 'vitest';
import { migrate } from '../../src/database/migrate.js';
import { applyMigrations, knownMigrations } from '../../src/database/migrations.js';
import { EVENT_QUEUE } from '../../src/database/queue.js';
import { runSql } from '../support/databases.js';
import { newDatabase } from '../support/gateway.js';
import { giveModel } from '../support/models.js';
import { addOldMessages } from '../support/old-messages.js';
import { launch, marquee } from '../support/processes.js';
import { foldersIn } from '../support/releases.js';
import { begin, connect } from '../support/sessions.js';

const FIRST_RELEASE = foldersIn('test/released/efa105d/migrations');
const OPERATORS_OWN = `
  CREATE INDEX own_index ON message (lower(body)) WHERE segments > 1;
  ALTER TABLE message ADD own_note text DEFAULT 'none' CHECK (own_note <> '');
  CREATE TRIGGER own_trigger BEFORE UPDATE ON message FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger();
  ALTER TABLE message DISABLE TRIGGER own_trigger;
  GRANT SELECT, INSERT ON message TO pg_monitor;
  ALTER DEFAULT PRIVILEGES GRANT DELETE ON TABLES TO PUBLIC`;

async function firstReleaseDatabase(messages = 3000) {
  const url = await newDatabase(null);
  await applyMigrations(await connect(url), FIRST_RELEASE);
  await addOldMessages(url, messages);
  return url;
}

function recordingLog() {
  const lines = [];
  return { lines, warn: (line) => lines.push(line), text: () => lines.join('\n') };
}

const SHAPE = `
  WITH relation AS (SELECT * FROM pg_class WHERE relnamespace = 'public'::regnamespace)
  SELECT concat_ws(' ', relname, relkind, relpersistence, relacl, reloptions) AS line FROM relation
  UNION ALL SELECT concat_ws(' ', relname, attnum, attname, format_type(atttypid, atttypmod), attcollation::regcollation,
    attnotnull, attgenerated, attstorage, pg_get_expr(adbin, adrelid))
  FROM relation JOIN pg_attribute ON attrelid = relation.oid LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
  UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
  UNION ALL SELECT concat_ws(' ', conrelid::regclass, conname, pg_get_constraintdef(oid))
  FROM pg_constraint WHERE connamespace = 'public'::regnamespace
  UNION ALL SELECT pg_get_triggerdef(oid) || tgenabled::text FROM pg_trigger WHERE NOT tgisinternal
  UNION ALL SELECT pg_get_functiondef(oid) FROM pg_proc WHERE pronamespace = 'public'::regnamespace
  UNION ALL SELECT migration_name || checksum FROM _prisma_migrations
  UNION ALL SELECT nspname FROM pg_namespace WHERE nspname !~ 'queue$|^pg_' ORDER BY 1`;

async function contentsOf(url) {
  const lines = async (query) => (await runSql(url, query)).map(({ line }) => line);
  const contents = { shape: await lines(SHAPE) };
  // The others hold the time of the migration, or a random epoch.
  const tables = await lines(`SELECT tablename AS line FROM pg_tables WHERE schemaname = 'public'
    AND tablename NOT IN ('_prisma_migrations', 'marquee_history', 'marquee_notice')`);
  for (const table of tables)
    contents[table] = await lines(`SELECT t::text AS line FROM ${table} t ORDER BY 1`);
  return contents;
}

/** What the scripts make of the rows that a database has now, when they are run as they are in a second one. */
async function migratedPlainly(url, setup = '') {
  const otherUrl = await newDatabase(null);
  const other = await connect(otherUrl);
  await applyMigrations(other, FIRST_RELEASE);
  await other.query(setup);
  for (const table of ['customer', 'broadcast', 'message']) {
    const [{ rows }] = await runSql(url, `SELECT json_agg(t)::text AS rows FROM ${table} t`);
    const columns = Object.keys(JSON.parse(rows)[0]).filter((name) => name !== 'search_text');
    const list = `"${columns.join('", "')}"`;
    await other.query(`BEGIN; SET LOCAL session_replication_role = replica`);
    await other.query(
      `INSERT INTO ${table} (${list}) SELECT ${list} FROM json_populate_recordset(NULL::${table}, $1)`,
      [rows],
    );
    await other.query('COMMIT');
  }
  await other.query('BEGIN');
  await applyMigrations(other, await knownMigrations());
  await other.query('COMMIT');
  return contentsOf(otherUrl);
}

const storageOf = async (url, table) =>
  (await runSql(url, `SELECT pg_relation_filenode('${table}') AS file`))[0].file;

const WRITES = {
  'writes of every sort': `
    UPDATE message SET status = 'DELIVERED' WHERE status = 'UNKNOWN';
    UPDATE message SET status = 'FAILED', detail = 'Late' WHERE status = 'SENT';
    UPDATE message SET "from" = '+14159999999' WHERE "from" = '+14152000004';
    UPDATE message SET id = 'msg_renamed' WHERE id = (SELECT min(id) FROM message);
    DELETE FROM message WHERE direction = 'INBOUND' AND "from" LIKE '%8';
    DELETE FROM customer WHERE first_name = 'N1';
    INSERT INTO customer (first_name, phone) VALUES ('New', '+14152000500');
    INSERT INTO message (direction, status, "from", "to", body, encoding, segments)
    SELECT 'INBOUND', 'RECEIVED', '+1415' || 2000000 + n, 'shop', 'Late', 'GSM7', 1 FROM generate_series(1, 2500) n;
    SET session_replication_role = replica;
    UPDATE message SET body = 'With triggers off' WHERE status = 'SCHEDULED'`,
  'a truncation': `
    TRUNCATE message;
    INSERT INTO message (direction, status, "to", body, encoding, segments) VALUES ('OUTBOUND', 'QUEUED', '+1', 'x', 'GSM7', 1)`,
};

test.each(Object.keys(WRITES))(
  'a copy of the messages ends as the plain scripts would, after %s',
  async (name) => {
    const url = await firstReleaseDatabase();
    await runSql(url, OPERATORS_OWN);
    const reader = await begin(url, 'SELECT FROM movie');
    const log = recordingLog();
    const migrating = migrate(url, { log });
    await expect.poll(log.text).toContain('which holds movie');
    const copy = await storageOf(url, 'marquee_upgrade.message');

    await runSql(url, WRITES[name]);
    const expected = await migratedPlainly(url, OPERATORS_OWN);
    await reader.query('COMMIT');
    await migrating;
    expect(await contentsOf(url)).toEqual(expected);
    // The copy has taken the table's place, and was not rewritten under the lock.
    expect(await storageOf(url, 'message')).toBe(copy);
  },
);

test.each([
  ['before', 'movie', FIRST_RELEASE.length],
  ['after', 'marquee_upgrade.changed', foldersIn('prisma/migrations').length],
])(
  'a migration that is killed %s its commit is finished by the next start',
  async (_when, table, applied) => {
    const url = await firstReleaseDatabase();
    const env = { DATABASE_URL: url };
    const first = await begin(url, 'SELECT FROM food');
    const run = launch(['migrate'], { env });
    await expect.poll(() => run.stderr, { timeout: 40_000 }).toContain('which holds food');
    await runSql(url, WRITES['writes of every sort']);
    const expected = await migratedPlainly(url);
    const second = await begin(url, `SELECT FROM ${table}`);
    await first.query('COMMIT');
    await expect.poll(() => runSql(url, 'SELECT FROM _prisma_migrations')).toHaveLength(applied);
    await run.stop('SIGKILL');
    await second.query('COMMIT');

    expect(await runSql(url, "SELECT FROM pg_namespace WHERE nspname = 'marquee_upgrade'")).toHaveLength(1);
    await migrate(url);
    expect(await contentsOf(url)).toEqual(expected);
  },
);

test.each([
  ['view recent', 'CREATE VIEW recent AS SELECT id FROM message'],
  ['constraint note_about_fkey', 'CREATE TABLE note (about text COLLATE "C" REFERENCES message)'],
  ['publication everything', 'CREATE PUBLICATION everything FOR ALL TABLES'],
  ['settings of its own', 'ALTER TABLE message ENABLE ROW LEVEL SECURITY'],
])('messages are migrated in place if a copy would lose the %s', async (part, setup) => {
  const url = await firstReleaseDatabase(1000);
  await runSql(url, setup);
  const expected = await migratedPlainly(url, setup);
  const log = recordingLog();
  await migrate(url, { log });
  expect(log.text()).toMatch(new RegExp(`migrated in place.*${part}`));
  expect(await contentsOf(url)).toEqual(expected);
});

test('a dry run leaves a database of the first release as it was', async () => {
  const url = await firstReleaseDatabase();
  const before = await contentsOf(url);
  const { plan } = await giveModel(url, { Book: { fields: { title: { type: 'text' } } } }, { dryRun: true });
  expect(plan).toEqual(expect.arrayContaining(['Apply 20261221000900_inbox', 'Add Book, in the table book']));
  expect(await contentsOf(url)).toEqual(before);
});

test('a migration names the transaction that it waits for, lets others pass, and can be stopped', async () => {
  const url = await firstReleaseDatabase(10);
  const forgotten = await begin(url, "SELECT FROM message WHERE body = 'a secret'");
  const run = launch(['migrate'], { env: { DATABASE_URL: url } });
  const named = `PostgreSQL process ${forgotten.processID} \\(psql, idle in transaction, begun \\d+ s ago\\), which holds message`;
  await expect
    .poll(() => run.stderr, { timeout: 40_000 })
    .toMatch(new RegExp(`The migration is waiting for ${named}`));
  await runSql(url, "SET lock_timeout = '5s'; SELECT FROM movie; UPDATE message SET segments = 2");

  expect(await run.stop()).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('was stopped while it waited'),
  });
  expect(run.stderr).not.toContain('secret');
  expect(await runSql(url, 'SELECT FROM _prisma_migrations')).toHaveLength(FIRST_RELEASE.length);
});

test('a request that takes its tables in another order is no deadlock', async () => {
  const url = await firstReleaseDatabase(10);
  const requests = await connect(url);
  let isMigrated = false;
  const migrating = migrate(url).finally(() => {
    isMigrated = true;
  });
  onTestFinished(() => migrating);
  for (let round = 0; round < 400 && !isMigrated; round += 1)
    await requests.query(
      'UPDATE message SET segments = 1; SELECT pg_sleep(0.05); SELECT FROM customer, movie',
    );
  expect(isMigrated).toBe(true);
  expect(await migrating).toContain('20261221000900_inbox');
});

test('a change of model names the transaction that it waits for', async () => {
  const url = await newDatabase();
  const forgotten = await begin(url, 'SELECT FROM movie');
  const log = recordingLog();
  const changing = giveModel(url, { Movie: { fields: { studio: { type: 'text' } } } }, { log });
  await expect
    .poll(log.text)
    .toMatch(new RegExp(`change of model is waiting for .* ${forgotten.processID} .*holds movie`));
  await forgotten.query('COMMIT');
  expect((await changing).plan).toEqual(['Add Movie.studio, in the column studio']);
});

test.each([['migrate'], ['backup', 'marquee.backup']])(
  '%s names the holder of the migration lock',
  async (...args) => {
    const url = await newDatabase();
    const holder = await connect(url);
    await holder.query('SELECT pg_advisory_lock(72707369)');
    const run = launch(args, { env: { DATABASE_URL: url } });
    await expect
      .poll(() => run.stderr, { timeout: 40_000 })
      .toContain(`PostgreSQL process ${holder.processID} (psql, idle), which holds the migration lock`);
    await holder.end();
    expect(await run.exited).toMatchObject({ status: 0 });
  },
);

test('making the queues tells no worker to shut down', async () => {
  const url = await newDatabase(null);
  const worker = await connect(url);
  const heard = [];
  worker.on('notification', ({ payload }) => heard.push(payload));
  await worker.query('LISTEN "worker:migrate"');
  expect(await marquee(['migrate'], { env: { DATABASE_URL: url } })).toMatchObject({ status: 0 });
  await worker.query(`NOTIFY "worker:migrate", 'last'`);
  expect(heard).toEqual(['last']);
  // A later breaking migration of graphile-worker's would break the workers of earlier releases in earnest.
  const breaking = await runSql(url, `SELECT max(id) FROM ${EVENT_QUEUE}.migrations WHERE breaking`);
  expect(breaking).toEqual([{ max: 19 }]);
});
