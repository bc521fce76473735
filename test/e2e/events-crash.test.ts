import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { expect, test } from 'vitest';
import { runSql } from '../support/databases.js';
import { newReceiver } from '../support/listeners.js';
import { launch, marquee, newFolder, newPostgres } from '../support/processes.js';
import { SECRET } from '../support/receiver.js';

const MOST_WRITES = 2000;

/** Writes in transactions that overlap and commit out of order. One in four is rolled back, and outages cut off others. */
async function keepWriting(url, stop) {
  for (let n = 0; n < MOST_WRITES && !stop.aborted; n += 1) {
    const transaction = `BEGIN;
      UPDATE movie SET director = director || 'x' WHERE id = (SELECT id FROM movie WHERE version < 3 LIMIT 1 FOR UPDATE SKIP LOCKED);
      INSERT INTO movie (title, director) SELECT ${n}, 'x' FROM generate_series(1, 4);
      SELECT pg_sleep(${(n % 5) / 20});
      ${n % 4 === 3 ? 'ROLLBACK' : 'COMMIT'}`;
    const client = new pg.Client(url).on('error', () => {});
    await Promise.allSettled([client.connect().then(() => client.query(transaction)), sleep(100)]);
    await client.end();
  }
}

test('with two workers killed and the database restarted, every committed change reaches the receiver, and no other', async () => {
  const [postgres, receiver, cwd] = [await newPostgres(), await newReceiver(), newFolder()];
  const taken = [];
  receiver.answer = async (response, { event }) => {
    const isRefused = receiver.calls.length % 10 === 0;
    await sleep(100);
    // A call whose worker has died meanwhile does not count, so it must come again.
    if (!isRefused && !response.destroyed) taken.push(event);
    response.writeHead(isRefused ? 503 : 200).end();
  };
  const options = {
    events: ['movie.*'],
    url: receiver.url,
    secret: SECRET,
    concurrency: 10,
    timeoutSeconds: 3,
  };
  writeFileSync(
    `${cwd}/marquee.config.js`,
    `import { webhook } from 'marquee';
     export default { listeners: { copy: webhook({ ...${JSON.stringify(options)}, retrySeconds: Array(20).fill(1) }) } };`,
  );
  const place = { cwd, env: { DATABASE_URL: postgres.url } };
  expect((await marquee(['migrate'], place)).stderr).toBe('');

  const writing = new AbortController();
  const writers = [1, 2, 3].map(() => keepWriting(postgres.url, writing.signal));
  const workers = [launch(['worker'], place), launch(['worker'], place)];
  async function expectProgress() {
    await Promise.all(workers.slice(-2).map((worker) => worker.prints(/ready/)));
    const goal = taken.length + 40;
    await expect.poll(() => taken.length, { interval: 10, timeout: 60_000 }).toBeGreaterThan(goal);
  }
  try {
    for (const signal of ['SIGKILL', 'SIGINT', 'SIGQUIT']) {
      await expectProgress();
      await workers.at(-2).stop('SIGKILL');
      workers.push(launch(['worker'], place));
      await expectProgress();
      await postgres.end(signal);
      await sleep(1500);
      await postgres.revive();
    }
    await expectProgress();
  } finally {
    writing.abort();
    await Promise.all(writers);
  }

  // The table itself says what was committed: each version of each movie is one change.
  const committed = await runSql(
    postgres.url,
    `SELECT id || ' ' || generate_series(1, version) AS change FROM movie`,
  );
  const changeOf = ({ data }) => `${data.id} ${data.version}`;
  const missing = () => {
    const arrived = new Set(taken.map(changeOf));
    return committed.filter(({ change }) => !arrived.has(change));
  };
  await expect.poll(missing, { timeout: 45_000, interval: 500 }).toEqual([]);
  await expect
    .poll(() => runSql(postgres.url, 'SELECT id FROM marquee_event'), { timeout: 60_000 })
    .toEqual([]);
  const events = receiver.calls.map(({ event }) => event);
  expect(new Set(events.map(changeOf)).size).toBe(committed.length);
  expect(new Set(events.map(({ id }) => id)).size).toBe(committed.length);
  expect(committed.length).toBeGreaterThan(200);
  expect(receiver.forged).toBe(0);
  for (const worker of workers.slice(-2)) expect((await worker.stop()).status).toBe(0);
});
