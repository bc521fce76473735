import { writeFileSync } from 'node:fs';
import pg from 'pg';
import { expect, test } from 'vitest';
import { createModel } from '../../src/config/built-ins.js';
import { migrateModel } from '../../src/config/services.js';
import { backUp } from '../../src/database/backup/backup.js';
import { restore } from '../../src/database/backup/restore.js';
import { openDatabase } from '../../src/database/open.js';
import { dispatch } from '../../src/events/dispatch.js';
import { resolveListeners } from '../../src/events/topics.js';
import { createGateway, text } from '../../src/index.js';
import { checkSettings } from '../../src/settings.js';
import { movie } from '../support/client.js';
import { newDatabase, startApi } from '../support/gateway.js';
import { changesOf } from '../support/history.js';
import { addMovies, caughtUp, failedEvents, figure, recorder, startListening } from '../support/listeners.js';
import { marquee, newFolder } from '../support/processes.js';

const idsOf = ({ heard }) => heard.map(({ data }) => data.id).sort();
const register = (url, listeners, kinds) => migrateModel({ url, log: console }, { kinds, listeners });

test('a listener starts at the first command that has it, and gets what was written while no gateway ran', async () => {
  const [cwd, { databaseUrl, ...before }] = [newFolder(), await startApi()];
  await addMovies(before, 1);
  writeFileSync(
    `${cwd}/marquee.config.js`,
    "export default { listeners: { copy: { events: ['movie.*'], run() {} } } };",
  );
  writeFileSync(`${cwd}/movies.csv`, 'title,director\nWillow,Ron Howard\n');
  const run = await marquee(['import', 'movies', 'movies.csv'], { cwd, env: { DATABASE_URL: databaseUrl } });
  expect(run.status, run.stderr).toBe(0);
  const copy = recorder(['movie.*']);
  const api = await startListening({ copy }, { databaseUrl });
  await caughtUp(api, 'copy');
  expect(idsOf(copy)).toEqual(await api.pluck('movies(where: { title: { eq: "Willow" } })', 'id'));
});

test('a transaction that commits late is not passed over, and holds up no other', async () => {
  const copy = recorder(['movie.created']);
  const api = await startListening({ copy });
  const slow = new pg.Client(api.databaseUrl);
  await slow.connect();
  await slow.query("BEGIN; INSERT INTO movie (title, director) VALUES ('Slow', 'x')");
  const quick = await api.create('Movie', movie('Quick'));
  await expect.poll(() => idsOf(copy)).toEqual([quick.id]);
  await slow.query('COMMIT').finally(() => slow.end());
  await caughtUp(api, 'copy');
  expect(idsOf(copy)).toEqual((await api.pluck('movies', 'id')).sort());
});

test('a worker with no config, or an older one, neither takes nor loses the events of a newer one', async () => {
  const [older, newer, added] = [recorder(['movie.created']), recorder(['movie.*']), recorder(['movie.*'])];
  const databaseUrl = await newDatabase();
  await register(databaseUrl, { copy: newer, added });
  await startApi({ databaseUrl, worker: true, logLevel: 'silent' });
  const old = await startListening({ copy: older }, { databaseUrl });
  const { id } = await old.create('Movie', movie('Willow'));
  await old.update('Movie', id, { title: 'Heat' });
  await caughtUp(old, 'copy');
  const api = await startListening({ copy: newer, added }, { databaseUrl });
  await Promise.all([caughtUp(api, 'copy'), caughtUp(api, 'added')]);
  expect([older, newer, added].map(({ heard }) => heard.map(({ type }) => type).sort())).toEqual([
    ['movie.created'],
    ['movie.updated'],
    ['movie.created', 'movie.updated'],
  ]);
});

test('what a listener has yet to get follows a renamed kind', async () => {
  const fields = { name: text() };
  const old = await startListening(
    { copy: recorder(['book.*']) },
    { kinds: { Book: { fields } }, worker: false },
  );
  const { id } = await old.create('Book', { name: 'Emma' });
  const copy = recorder(['novel.*']);
  const kinds = { Novel: { fields, renamedFrom: 'Book' } };
  await caughtUp(await startListening({ copy }, { kinds, databaseUrl: old.databaseUrl }), 'copy');
  expect(copy.heard).toMatchObject([{ type: 'novel.created', data: { id } }]);
});

test('workers prune old history, but not what a listener in use has yet to be handed', async () => {
  const copy = recorder(['movie.created']);
  const api = await startListening({ copy: recorder(['product.*']) }, { worker: false });
  const { databaseUrl } = api;
  await register(databaseUrl, { gone: copy });
  await addMovies(api, 2);
  await register(databaseUrl, { copy });
  const kept = await api.create('Movie', movie('Kept'));
  await api.sql(`
    UPDATE marquee_transaction SET at = at - interval '40 days';
    UPDATE marquee_listener SET seen_at = seen_at - interval '31 days' WHERE (name, topic) <> ('copy', 'movie CREATED')`);

  await startApi({ databaseUrl, worker: true, logLevel: 'silent' });
  await expect.poll(async () => (await changesOf(api)).map(({ recordId }) => recordId)).toEqual([kept.id]);
  const idle = await startListening({ copy }, { databaseUrl, worker: false });
  expect(await figure(idle, 'lag_seconds', 'copy')).toBeGreaterThan(39 * 86_400);
  await caughtUp(await startListening({ copy }, { databaseUrl }), 'copy');
  expect(idsOf(copy)).toEqual([kept.id]);
  await startApi({ databaseUrl, worker: true, logLevel: 'silent' });
  await expect.poll(() => changesOf(api)).toEqual([]);
});

test('failed, queued and unread events all survive a backup and a restore', async () => {
  const broken = recorder(['movie.created'], {
    retrySeconds: [],
    run: () => Promise.reject(new Error('No')),
  });
  const first = await startListening({ copy: broken }, { worker: false });
  const worker = await createGateway({
    databaseUrl: first.databaseUrl,
    logLevel: 'silent',
    config: { listeners: { copy: broken } },
  });
  await addMovies(first, 1);
  await caughtUp(first, 'copy').finally(worker.close);
  const failed = await failedEvents(first);
  const rows = await addMovies(first, 2);
  const { db, close } = await openDatabase(checkSettings({ databaseUrl: first.databaseUrl }), console);
  await dispatch(db, resolveListeners(createModel(), { copy: broken })[0]).finally(close);
  expect(await first.sql('SELECT FROM marquee_event_queue.jobs')).toHaveLength(2);
  rows.push(...(await addMovies(first, 1)));

  const [file, databaseUrl, { signal }] = [`${newFolder()}/copy`, await newDatabase(), new AbortController()];
  await backUp(first.databaseUrl, file, signal);
  const copy = recorder(['movie.created']);
  await register(databaseUrl, { copy });
  await restore(databaseUrl, file, async () => 0, signal);
  const api = await startListening({ copy }, { databaseUrl });
  rows.push(...(await addMovies(api, 1)));
  await caughtUp(api, 'copy');
  expect(idsOf(copy)).toEqual(rows.map(({ id }) => id).sort());
  expect(await failedEvents(api)).toEqual(failed);
  expect(await api.get('mutation { retryEvents }')).toBe(1);
  await expect.poll(() => copy.heard.at(-1).id).toBe(failed[0].id);
});
