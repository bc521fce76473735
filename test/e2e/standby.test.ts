// Databases that are replicated: a streaming standby, and a move by logical replication.
import { execFileSync } from 'node:child_process';
import { appendFileSync, rmSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { migrate } from '../../src/database/migrate.js';
import { creation, movie } from '../support/client.js';
import { databaseUrl, runSql } from '../support/databases.js';
import { startApi } from '../support/gateway.js';
import { picture, withImages } from '../support/images.js';
import { recorder, startListening } from '../support/listeners.js';
import { PHONE, SEND, withMessaging } from '../support/messaging.js';
import { marquee, newPostgres } from '../support/processes.js';
import { CATALOG_CHANGED, metric, transports } from '../support/streams.js';

/** Returns the address of a server that streams from `primary`, which is stopped for a moment to be copied. */
async function standbyOf(primary) {
  const standby = await newPostgres();
  await Promise.all([primary.end('SIGINT'), standby.end('SIGINT')]);
  const data = `${standby.location}/data`;
  rmSync(data, { recursive: true });
  execFileSync('cp', ['-a', `${primary.location}/data`, data]);
  writeFileSync(`${data}/standby.signal`, '');
  appendFileSync(`${data}/postgresql.auto.conf`, `primary_conninfo = '${primary.url}'\n`);
  await primary.revive();
  await standby.revive();
  return Object.assign(new URL(primary.url), { port: new URL(standby.url).port }).href;
}

test('on a standby, reads go on, writes are UNAVAILABLE and it is not ready, until it is promoted', async () => {
  const primary = await newPostgres();
  await migrate(primary.url);
  const url = await standbyOf(primary);
  const listener = recorder(['movie.*']);
  const kinds = { Book: { fields: { title: { type: 'text' } } } };
  const writer = withMessaging(
    await startListening({ listener }, { kinds, databaseUrl: primary.url, worker: false }),
  );
  const { id } = await writer.create('Movie', movie('Willow'));
  expect(await writer.pluck('changes', 'recordId')).toEqual([id]);
  const message = await writer.send('Waiting');
  // This change has no place in the log yet, and a standby cannot give it one.
  await writer.create('Movie', movie('Unordered'));
  await expect.poll(() => runSql(url, 'SELECT FROM movie')).toHaveLength(2);

  const options = { kinds, databaseUrl: url, sample: true };
  const api = withImages(withMessaging(await startListening({ listener }, options)));
  expect(await api.count('movies')).toBe(2);
  expect(await api.pluck('movies(search: "willow")', 'id')).toEqual([id]);
  expect(await api.pluck('changes', 'recordId')).toEqual([id]);
  expect(await (await api.fetch('/export/movies')).text()).toContain('Willow');
  await writer.create('Movie', movie('Later'));
  await expect.poll(() => api.count('movies')).toBe(3);

  for (const [query, input] of [
    [creation('Movie'), movie('Refused')],
    [creation('Book'), { title: 'Refused' }],
    [SEND, { to: PHONE, body: 'Refused' }],
    [`mutation { updateMovie(id: "${id}", input: { title: "Refused" }) { id } }`],
    [`mutation { deleteMovie(id: "${id}") }`],
    [`mutation { optOut(phone: "${PHONE}") }`],
  ])
    expect((await api.error(query, { input })).code, query).toBe('UNAVAILABLE');
  expect((await api.fetch('/import/movies', { method: 'POST', body: 'title,director\na,b\n' })).status).toBe(
    503,
  );
  expect((await api.postImage(await picture().png().toBuffer())).status).toBe(503);
  const subscription = transports.sse(api, CATALOG_CHANGED);
  await expect.poll(() => subscription.end).toBeDefined();
  expect((await api.fetch('/readyz')).status).toBe(503);
  expect((await api.fetch('/healthz')).status).toBe(200);
  expect(await metric(api, 'database_writable')).toBe(0);
  expect(await marquee(['backup', 'marquee.backup'], { env: { DATABASE_URL: url } })).toMatchObject({
    status: 0,
  });

  await runSql(url, 'SELECT pg_promote()');
  expect((await api.fetch('/readyz')).status).toBe(200);
  expect(await metric(api, 'database_writable')).toBe(1);
  await api.create('Movie', movie('Promoted'));
  await api.reaches(message, 'SENT');
  await expect.poll(() => listener.heard.length).toBe(4);
  await expect.poll(() => metric(api, 'change_feed_up')).toBe(1);
});

const RESET_OWNED_SEQUENCES = `DO $$ DECLARE c record; BEGIN
  FOR c IN SELECT attrelid::regclass AS owner, attname, pg_get_serial_sequence(attrelid::regclass::text, attname) AS sequence
    FROM pg_attribute WHERE attidentity <> ''
  LOOP EXECUTE format('SELECT setval(%L, coalesce(max(%I), 1)) FROM %s', c.sequence, c.attname, c.owner); END LOOP;
END $$`;

test('listeners go on after a move by logical replication', async () => {
  const server = await newPostgres();
  await runSql(server.url, 'ALTER SYSTEM SET wal_level = logical');
  await server.end('SIGINT');
  await server.revive();
  const listener = recorder(['movie.created']);
  const source = await startListening({ listener }, { databaseUrl: server.url, worker: false });
  const before = await source.create('Movie', movie('Before'));
  const { endCursor } = (await source.get('{ changes { pageInfo { endCursor } } }')).pageInfo;

  const target = databaseUrl(server.url, 'moved');
  await source.sql('CREATE DATABASE moved');
  await migrate(target);
  // As `pg_dump --schema-only` leaves it.
  await runSql(
    target,
    `TRUNCATE _prisma_migrations, marquee_history, marquee_queue.migrations, marquee_broadcast_queue.migrations,
       marquee_event_queue.migrations;
     ALTER SEQUENCE marquee_serial RESTART`,
  );
  await source.sql('CREATE PUBLICATION everything FOR ALL TABLES');
  await source.sql("SELECT pg_create_logical_replication_slot('move', 'pgoutput')");
  await runSql(
    target,
    `CREATE SUBSCRIPTION move CONNECTION '${server.url}' PUBLICATION everything WITH (create_slot = false)`,
  );
  const unsynced = () => runSql(target, "SELECT FROM pg_subscription_rel WHERE srsubstate NOT IN ('r', 's')");
  await expect.poll(unsynced, { timeout: 120_000 }).toEqual([]);
  await runSql(target, 'DROP SUBSCRIPTION move');
  await runSql(target, RESET_OWNED_SEQUENCES);

  const moved = await startApi({ databaseUrl: target, worker: true, config: { listeners: { listener } } });
  const after = await moved.create('Movie', movie('After'));
  await expect.poll(() => listener.heard.map(({ data }) => data.id).sort()).toEqual([before.id, after.id]);
  expect(await moved.pluck(`changes(after: "${endCursor}")`, 'recordId')).toEqual([after.id]);
});
