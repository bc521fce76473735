import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { NoticeReader } from '../../src/database/change-notices.js';
import { connectDirectly } from '../../src/database/direct-connection.js';
import { applyMigrations, knownMigrations } from '../../src/database/migrations.js';
import { movie, times } from '../support/client.js';
import { newDatabase, startApi } from '../support/gateway.js';

async function connect(url) {
  const client = await connectDirectly(url);
  onTestFinished(() => client.end());
  return client;
}

async function startReader(url, keptMs) {
  const reader = new NoticeReader(await connect(url), keptMs);
  await reader.begin();
  return reader;
}

const addMovie = async (client) =>
  (await client.query("INSERT INTO movie (title, director) VALUES ('a', 'b') RETURNING id")).rows[0].id;
const idsFrom = async (reader) => (await reader.read()).flatMap(({ ids }) => ids);

test('a transaction that stays open holds up no other, and is read once when it commits', async () => {
  const url = await newDatabase();
  const [slow, quick, undone, reader] = await Promise.all([
    ...times(3, () => connect(url)),
    startReader(url),
  ]);
  await Promise.all([slow.query('BEGIN'), undone.query('BEGIN')]);
  const first = await addMovie(slow);
  await addMovie(undone);
  const second = await addMovie(quick);
  expect(await idsFrom(reader)).toEqual([second]);
  await Promise.all([slow.query('COMMIT'), undone.query('ROLLBACK')]);
  expect([await idsFrom(reader), await idsFrom(reader)]).toEqual([[first], []]);
});

test('of many writers that commit in any order, each write is read once', async () => {
  const url = await newDatabase();
  const reader = await startReader(url);
  const written = [];
  let writers = 6;
  const writing = times(writers, async (index) => {
    const client = await connect(url);
    for (let round = 0; round < 40; round += 1) {
      await client.query('BEGIN');
      written.push(await addMovie(client));
      await sleep((index * round) % 7);
      await client.query('COMMIT');
    }
    writers -= 1;
  });
  const heard = [];
  while (writers > 0) heard.push(...(await idsFrom(reader)));
  await Promise.all(writing);
  expect([...heard, ...(await idsFrom(reader))].sort()).toEqual(written.sort());
});

test('an update names the columns that differ, and one of an id names no rows', async () => {
  const url = await newDatabase();
  const client = await connect(url);
  const id = await addMovie(client);
  await client.query('UPDATE movie SET rating = 0.1');
  const reader = await startReader(url);
  await client.query(
    'SET extra_float_digits = 0; UPDATE movie SET title = title, rating = 0.10000000000000002',
  );
  await client.query("UPDATE movie SET id = marquee_id('mov')");
  const [changed, renamed] = await reader.read();
  expect(changed).toMatchObject({ table: 'movie', action: 'UPDATED', ids: [id] });
  expect(changed.columns.filter((name) => name !== 'updated_at')).toEqual(['rating', 'version']);
  expect(renamed).toMatchObject({ table: 'movie', action: 'BULK', ids: null, columns: null });
});

test('pruning spares what has only just committed, and a reader that is too late gives up', async () => {
  const url = await newDatabase();
  const [slow, quick] = await Promise.all(times(2, () => connect(url)));
  await slow.query('BEGIN');
  const kept = await addMovie(slow);
  await addMovie(quick);
  const [reader, late] = await Promise.all(times(2, () => startReader(url, 4000)));
  await slow.query('COMMIT');
  const left = async () => {
    await reader.read();
    await reader.prune();
    return (await quick.query('SELECT ids FROM marquee_notice')).rows;
  };
  await expect.poll(left).toEqual([{ ids: [kept] }]);
  await expect(late.read()).rejects.toThrow('not read in time');
});

async function listenAsLastRelease(url) {
  const client = await connect(url);
  const heard = [];
  await client.on('notification', ({ payload }) => heard.push(payload)).query('LISTEN marquee_changes');
  return async () => (await client.query('SELECT')) && heard;
}

test('a write takes no global lock, since it notifies nobody', async () => {
  const api = await startApi();
  const heard = await listenAsLastRelease(api.databaseUrl);
  await api.update('Movie', (await api.create('Movie', movie('a'))).id, { title: 'b' });
  expect(await heard()).toEqual([]);
});

test('a gateway of the last release that runs during the migration goes on hearing of changes', async () => {
  const url = await newDatabase(null);
  const client = await connect(url);
  const migrations = await knownMigrations();
  await applyMigrations(client, migrations.slice(0, 5));
  const heard = await listenAsLastRelease(url);
  await applyMigrations(client, migrations);
  const id = await addMovie(client);
  await client.query('TRUNCATE movie');
  expect((await heard()).slice(-2)).toEqual([`movie CREATED ${id}`, 'movie BULK']);
});
