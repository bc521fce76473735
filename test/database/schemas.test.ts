import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import pg from 'pg';
import { expect, inject, onTestFinished, test } from 'vitest';
import { backUp } from '../../src/database/backup/backup.js';
import { restore } from '../../src/database/backup/restore.js';
import { migrate } from '../../src/database/migrate.js';
import { requeue } from '../../src/messaging/after-restore.js';
import { copyInto, tablesIn } from '../support/backups.js';
import { movie } from '../support/client.js';
import { runSql, setSessionDefault } from '../support/databases.js';
import { newDatabase, startApi } from '../support/gateway.js';
import { PHONE, startMessaging } from '../support/messaging.js';
import { newFolder } from '../support/processes.js';

const RELEASED = 'test/released/efa105d/marquee.backup';
const { signal } = new AbortController();

function inSchema(address, schema) {
  const url = new URL(address);
  url.searchParams.set('schema', schema);
  return url.href;
}

const schemasWithMessages = async (url) =>
  (await runSql(url, "SELECT schemaname FROM pg_tables WHERE tablename = 'message'")).map(
    (row) => row.schemaname,
  );

/** A new database, as a new role that owns it and is no superuser. */
async function newOwner() {
  const { server } = inject('postgres');
  const role = `app_${randomBytes(6).toString('hex')}`;
  await runSql(server, `CREATE ROLE ${role} LOGIN PASSWORD '${role}'`);
  onTestFinished(() => runSql(server, `DROP ROLE ${role}`));
  const url = Object.assign(new URL(await newDatabase(null)), { username: role, password: role });
  await runSql(server, `ALTER DATABASE ${url.pathname.slice(1)} OWNER TO ${role}`);
  return { role, url: url.href };
}

/** Uses model calls, raw SQL, triggers, both queues and the change feed. */
async function expectToWork(options) {
  const { api, twilio } = await startMessaging(options);
  await api.reaches(await api.send('One', { idempotencyKey: 'k' }), 'SENT');
  await api.create('Customer', { company: 'Amélie', phone: PHONE });
  expect(await api.count('customers(search: "amelie")')).toBe(1);
  expect(await api.count('messages(where: { customerId: { isNull: false } })')).toBe(1);
  await api.broadcast('Many');
  await expect.poll(twilio.bodies).toEqual(['One', 'Many']);
  return api;
}

test('a role that has a schema of its own name keeps its tables there', async () => {
  const { role, url } = await newOwner();
  await runSql(url, `CREATE SCHEMA ${role}`);
  await expectToWork({ databaseUrl: url });
  expect(await schemasWithMessages(url)).toEqual([role]);
});

test("the schema in the address is made and used, beside another program's tables", async () => {
  const { url } = await newOwner();
  await runSql(
    url,
    'CREATE TABLE customer AS SELECT 1 AS theirs; CREATE TABLE _prisma_migrations AS SELECT 1 AS theirs',
  );
  const schema = "My shop's $1.é";
  const api = await expectToWork({ databaseUrl: inSchema(url, schema) });
  expect(await schemasWithMessages(url)).toEqual([schema]);
  expect(await runSql(url, 'TABLE public.customer')).toEqual([{ theirs: 1 }]);

  expect(await api.count('movies')).toBe(0);
  await runSql(url, `INSERT INTO "${schema}".movie (title, director) VALUES ('Willow', 'x')`);
  await expect.poll(() => api.count('movies')).toBe(1);
});

test('data in public stays there when the address or the role gains a schema', async () => {
  const { role, url } = await newOwner();
  await (await startApi({ databaseUrl: url })).create('Movie', movie('Willow'));
  await runSql(url, `CREATE SCHEMA ${role}`);
  expect(await (await startApi({ databaseUrl: url })).count('movies')).toBe(1);
  expect(await (await expectToWork({ databaseUrl: inSchema(url, 'shop') })).count('movies')).toBe(1);
  expect(await schemasWithMessages(url)).toEqual(['public']);
});

test('a second Marquee in one database is refused, even when both start together', async () => {
  const url = await newDatabase(null);
  const runs = await Promise.allSettled(['a', 'b'].map((schema) => migrate(inSchema(url, schema))));
  const made = await schemasWithMessages(url);
  expect(made).toHaveLength(1);
  const refusal = `already has Marquee in the schema ${made[0]}. Put schema=${made[0]} in the address`;
  expect(runs.flatMap(({ reason }) => reason?.message ?? [])).toEqual([expect.stringContaining(refusal)]);
  await expect(migrate(url)).rejects.toThrow(refusal);
});

test('behind a pooler, the search path has to lead to the schema', async () => {
  const url = await newDatabase(null);
  const options = { databaseUrl: inSchema(url, 'shop'), directDatabaseUrl: url };
  await setSessionDefault(url, "TimeZone = 'UTC'");
  await expect(startApi(options)).rejects.toThrow('Run: ALTER ROLE CURRENT_USER SET search_path = "shop";');
  await setSessionDefault(url, 'search_path = shop');
  await expectToWork(options);
});

test('a name that cannot be a schema is refused', async () => {
  for (const schema of ['a"b', 'é'.repeat(32)])
    await expect(startApi({ databaseUrl: inSchema('postgresql://127.0.0.1/x', schema) })).rejects.toThrow(
      'must name a schema',
    );
});

test('a backup moves from one schema to another, whole', async () => {
  const files = ['public', 'shop'].map((schema) => ({ schema, file: join(newFolder(), 'copy') }));
  for (const { schema, file } of files) {
    const url = inSchema(await newDatabase(null), schema);
    await restore(url, RELEASED, (client) => requeue(client, true), signal);
    expect(await schemasWithMessages(url)).toEqual([schema]);
    await backUp(url, file, signal);
  }
  expect(tablesIn(files[1].file)).toEqual(tablesIn(files[0].file));
});

test("every table can be loaded and changed with no search path, as pg_dump's scripts have", async () => {
  const [source, target, file] = [await newDatabase(null), await newDatabase(), join(newFolder(), 'copy')];
  await restore(source, RELEASED, (client) => requeue(client, true), signal);
  await backUp(source, file, signal);
  const tables = tablesIn(file);
  const client = new pg.Client(target);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query("SELECT set_config('search_path', '', false)");

  for (const table of tables) await copyInto(client, table);
  await backUp(target, file, signal);
  // Triggers fill the others as the rows come in.
  const isLoaded = ({ name }) => !/^marquee_(transaction|change|conversation|unread)$/.test(name);
  expect(tablesIn(file).filter(isLoaded)).toEqual(tables.filter(isLoaded));

  await client.query("INSERT INTO public.customer (company, phone) VALUES ('New', '+14155550104')");
  await client.query("UPDATE public.message SET status = 'CANCELED' WHERE status = 'QUEUED'");
  expect(await runSql(target, 'SELECT FROM message WHERE customer_id IS NULL')).toEqual([]);
  for (const { name, columns } of tables.toReversed()) {
    await client.query(`UPDATE public.${name} SET ${columns.map((column) => `"${column}" = "${column}"`)}`);
    await client.query(`DELETE FROM public.${name}; TRUNCATE public.${name} CASCADE`);
  }
});
