import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { identify } from '../../src/database/embedded/processes.js';
import { useEmbeddedServer } from '../../src/database/embedded/server.js';
import { creation, movie } from '../support/client.js';
import { runSql } from '../support/databases.js';
import { newDatabase } from '../support/gateway.js';
import { withMessaging } from '../support/messaging.js';
import {
  endPostgres,
  launch,
  marquee,
  newFolder,
  newPostgres,
  postgresPid,
  serve,
} from '../support/processes.js';
import { CATALOG_CHANGED, eventsOf, expectSubscriptions, transports } from '../support/streams.js';

const statusOf = async (api, path) => (await api.fetch(path)).status;
const reaches = (api, path, status) => expect.poll(() => statusOf(api, path)).toBe(status);

test('the embedded database comes back for all who share it, each time that it dies', async () => {
  const cwd = newFolder();
  const api = withMessaging(await serve({ cwd, args: ['--no-worker'] }));
  const worker = launch(['worker'], { cwd });
  await worker.prints(/ready/);
  for (const signal of ['SIGKILL', 'SIGINT', 'SIGQUIT', 'SIGKILL']) {
    await api.create('Movie', movie(signal));
    await endPostgres(cwd, signal);
    await reaches(api, '/readyz', 200);
    await api.reaches(await api.send(signal), 'SENT');
    expect(await statusOf(api, '/healthz')).toBe(200);
  }
  expect(await api.count('movies')).toBe(4);

  const stream = Object.values(transports)[0](api, CATALOG_CHANGED);
  await expectSubscriptions(api, 1);
  const { id } = await api.create('Movie', movie('Willow'));
  await expect.poll(() => eventsOf(stream)).toMatchObject([{ id }]);

  const pid = postgresPid(cwd);
  expect([(await api.run.stop()).status, (await worker.stop()).status]).toEqual([0, 0]);
  await expect.poll(() => identify(pid)).toBeUndefined();
});

test('a command that finds the embedded database dead starts it where the others expect it', async () => {
  const postgres = await newPostgres();
  await postgres.end('SIGKILL');
  expect((await marquee(['migrate'], { cwd: postgres.cwd })).status).toBe(0);
  expect(await runSql(postgres.url, 'SELECT count(*)::int FROM movie')).toEqual([{ count: 0 }]);
});

test('while the embedded database cannot be revived, /healthz fails and a worker exits', async () => {
  const postgres = await newPostgres();
  const { cwd } = postgres;
  const worker = launch(['worker'], { cwd });
  const [api] = await Promise.all([serve({ cwd }), worker.prints(/ready/)]);
  await postgres.end('SIGINT');
  const squatter = createServer((socket) => socket.destroy());
  onTestFinished(() => void squatter.close());
  await once(squatter.listen(Number(new URL(postgres.url).port), '127.0.0.1'), 'listening');

  await reaches(api, '/healthz', 503);
  expect(await (await api.fetch('/healthz')).text()).toContain('the embedded database');
  expect((await worker.exited).status).toBe(1);
  expect(worker.stderr).toMatch(/^Cannot revive the embedded database: Another program has taken its port/m);
  squatter.close();
  await reaches(api, '/healthz', 200);
  await reaches(api, '/readyz', 200);
});

test("a stale postmaster.pid that names another folder's PostgreSQL leaves that server alone", async () => {
  const [neighbour, own] = await Promise.all([newPostgres(), newPostgres()]);
  const pidFile = ({ location }) => `${location}/data/postmaster.pid`;
  const pid = postgresPid(neighbour.cwd);
  const copied = readFileSync(pidFile(neighbour), 'utf8');
  const withReusedId = readFileSync(pidFile(own), 'utf8').replace(/^\d+/, pid);
  await own.release();

  for (const stale of [copied, withReusedId]) {
    writeFileSync(pidFile(own), stale);
    const server = await useEmbeddedServer(`${own.cwd}/.marquee`);
    onTestFinished(() => server.release());
    expect(postgresPid(own.cwd)).not.toBe(pid);
    // Once more, for the moment when its last user leaves.
    await own.end('SIGINT');
    writeFileSync(pidFile(own), stale);
    await server.release();
    expect(await runSql(neighbour.url, 'SELECT 1 AS one')).toEqual([{ one: 1 }]);
  }
});

test('while a queue cannot run, /healthz fails and a worker exits; once it can, sending resumes', async () => {
  const env = { DATABASE_URL: await newDatabase() };
  const worker = launch(['worker'], { env });
  const [api] = await Promise.all([serve({ env }).then(withMessaging), worker.prints(/ready/)]);
  await api.sql('ALTER SCHEMA marquee_queue RENAME TO mislaid');
  await reaches(api, '/healthz', 503);
  expect((await worker.exited).status).toBe(1);
  expect(worker.stderr).toMatch(/^Cannot revive the single queue: .*marquee_queue/m);

  await api.sql('ALTER SCHEMA mislaid RENAME TO marquee_queue');
  await api.reaches(await api.send('Back again'), 'SENT');
  await reaches(api, '/healthz', 200);
});

test('an outside database that is down fails /readyz but not /healthz, and does not hold up a stop', async () => {
  const postgres = await newPostgres();
  const api = await serve({ env: { DATABASE_URL: postgres.url } });
  await postgres.end('SIGINT');
  // Longer than it takes for a part to count as lost.
  for (let seconds = 0; seconds < 8; seconds += 1) {
    expect([await statusOf(api, '/healthz'), await statusOf(api, '/readyz')]).toEqual([200, 503]);
    await sleep(1000);
  }
  expect((await api.run.stop()).status).toBe(0);
  expect(api.run.stderr).toMatch(/"cause":"[^"]*ECONNREFUSED.*The database is unavailable/);
});

test('on a full disk, writes are UNAVAILABLE, reads go on, texts wait, and the log names the cause', async () => {
  const env = { DATABASE_URL: await newDatabase() };
  const api = withMessaging(await serve({ env, args: ['--no-worker'] }));
  const message = await api.send('Secret');
  // A test cannot fill a disk, so a trigger raises what PostgreSQL does then.
  await api.sql(`
    CREATE FUNCTION no_space() RETURNS trigger LANGUAGE plpgsql AS $$
      BEGIN RAISE disk_full USING MESSAGE = 'could not extend file: No space left on device'; END $$;
    CREATE TRIGGER no_space BEFORE INSERT ON movie FOR EACH ROW EXECUTE FUNCTION no_space();
    CREATE TRIGGER no_space BEFORE UPDATE ON message FOR EACH ROW EXECUTE FUNCTION no_space()`);
  const worker = launch(['worker'], { env });
  expect((await api.error(creation('Movie'), { input: movie('x') })).code).toBe('UNAVAILABLE');
  expect(await api.count('movies')).toBe(0);
  for (const run of [api.run, worker])
    await expect.poll(() => run.stderr).toMatch(/No space left on device.*The database's disk is full/);

  await api.sql('DROP FUNCTION no_space CASCADE');
  await api.reaches(message, 'SENT');
  expect(worker.stderr).not.toContain('Secret');
});
