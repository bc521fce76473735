// What can happen to a database behind Marquee's back. test/e2e has real standbys and poolers.
import { expect, test } from 'vitest';
import { migrate } from '../../src/database/migrate.js';
import { creation, movie } from '../support/client.js';
import { runSql } from '../support/databases.js';
import { newDatabase, startApi } from '../support/gateway.js';
import { recorder, startListening } from '../support/listeners.js';
import { metric } from '../support/streams.js';

// A test cannot fill a disk, so triggers raise what PostgreSQL does then.
test.each([
  ['disk_full', 'could not extend file: No space left on device'],
  ['internal_error', 'could not write init file'],
  ['io_error', 'could not fsync file: Input/output error'],
])('with %s (%s), a write is UNAVAILABLE, it stays ready, and a metric shows it', async (code, message) => {
  const api = await startApi({ logLevel: 'silent' });
  expect(await metric(api, 'database_writable')).toBe(1);
  const raise = `LANGUAGE plpgsql AS $$ BEGIN RAISE ${code} USING MESSAGE = '${message}'; END $$`;
  await api.sql(`
    CREATE FUNCTION no_row() RETURNS trigger ${raise};
    CREATE FUNCTION no_file() RETURNS event_trigger ${raise};
    CREATE TRIGGER no_row BEFORE INSERT ON movie EXECUTE FUNCTION no_row();
    CREATE EVENT TRIGGER no_file ON ddl_command_end WHEN TAG IN ('CREATE TABLE AS') EXECUTE FUNCTION no_file()`);
  expect((await api.error(creation('Movie'), { input: movie('x') })).code).toBe('UNAVAILABLE');
  expect(await api.count('movies')).toBe(0);
  expect(await metric(api, 'database_writable')).toBe(0);
  expect((await api.fetch('/readyz')).status).toBe(200);

  await api.sql('DROP FUNCTION no_row, no_file CASCADE');
  expect(await metric(api, 'database_writable')).toBe(1);
  expect(await api.sql("SELECT FROM pg_tables WHERE tablename LIKE 'marquee_probe%'")).toEqual([]);
});

test.each([
  ['begins anew', 'ALTER SEQUENCE marquee_serial RESTART'],
  ['is set to the last change', "SELECT setval('marquee_serial', max(id)) FROM marquee_change"],
])('a running gateway’s listeners and history go on when marquee_serial %s', async (_fault, statement) => {
  const listener = recorder(['movie.*']);
  const api = await startListening({ listener });
  const { id } = await api.create('Movie', movie('a'));
  await expect.poll(() => listener.heard.length).toBe(1);
  const { endCursor } = (await api.get('{ changes { pageInfo { endCursor } } }')).pageInfo;
  await api.sql(`SELECT setval('marquee_serial', last_value + 1000) FROM marquee_serial`);
  await api.sql(`UPDATE marquee_listener SET position = position + 500`);

  await api.sql(statement);
  for (const title of ['b', 'c']) await api.update('Movie', id, { title });
  await expect.poll(() => listener.heard.map(({ data }) => data.version).sort()).toEqual([1, 2, 3]);
  expect(await api.pluck(`changes(after: "${endCursor}")`, 'after')).toEqual([
    { title: 'b' },
    { title: 'c' },
  ]);
});

test('a start brings back the changes that an earlier release placed while marquee_serial was behind', async () => {
  const listener = recorder(['movie.*']);
  const idle = await startListening({ listener }, { worker: false });
  await idle.sql('ALTER SEQUENCE marquee_serial RESTART');
  const { id } = await idle.create('Movie', movie('a'));
  await idle.sql("UPDATE marquee_transaction SET position = nextval('marquee_serial')");

  await startListening({ listener }, { databaseUrl: idle.databaseUrl });
  await expect.poll(() => listener.heard.map(({ data }) => data.id)).toEqual([id]);
});

test('a start leaves a sound marquee_serial alone', async () => {
  const url = await newDatabase();
  const serial = () => runSql(url, 'SELECT last_value FROM marquee_serial');
  const before = await serial();
  await migrate(url);
  expect(await serial()).toEqual(before);
});

test('marquee_announce_all() tells the cache of writes that were made with triggers off', async () => {
  const api = await startApi({ config: { kinds: { Book: { fields: { title: { type: 'text' } } } } } });
  const food = await api.create('Food', { name: 'Butter', calories: 1, protein: 0, fat: 0, carbohydrate: 0 });
  const lists = ['books { totalCount }', 'movies { totalCount }', 'foods { nodes { measures { label } } }'];
  const read = () => Promise.all(lists.map((list) => api.get(`{ ${list} }`)));
  const stale = await read();
  await api.sql(`
    SET session_replication_role = replica;
    INSERT INTO book (title) VALUES ('Emma');
    INSERT INTO movie (title, director) VALUES ('Willow', 'x');
    INSERT INTO measure (food_id, position, label, grams) VALUES ('${food.id}', 0, 'cup', 227)`);
  expect(await read()).toEqual(stale);

  await api.sql("SET search_path = ''; SELECT public.marquee_announce_all()");
  await expect
    .poll(read)
    .toEqual([{ totalCount: 1 }, { totalCount: 1 }, { nodes: [{ measures: [{ label: 'cup' }] }] }]);
});
