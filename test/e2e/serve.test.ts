import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { identify } from '../../src/database/embedded/processes.js';
import { movie } from '../support/client.js';
import { setSessionDefault } from '../support/databases.js';
import { newDatabase, startApi } from '../support/gateway.js';
import { marquee, newFolder, postgresPid, serve } from '../support/processes.js';

test('the embedded database survives kill -9, serves commands beside it, and stops on Ctrl-C', async () => {
  const options = { cwd: newFolder(), env: { MARQUEE_ADMIN_KEY: '' } };
  const first = await serve(options);
  const [key] = await first.run.prints(/mq_\w+/);
  await first.as(key).create('Movie', movie('one'));
  await first.run.stop('SIGKILL');

  const second = await serve(options);
  expect(second.run.stdout).not.toContain('mq_');
  expect((await marquee(['keys', 'list'], options)).stdout).toContain('admin');
  await second.as(key).create('Movie', movie('two'));
  await second.run.stop('SIGKILL');
  process.kill(postgresPid(options.cwd), 'SIGKILL');

  const third = await serve(options);
  expect(await third.as(key).pluck('movies', 'title')).toEqual(['one', 'two']);
  const pid = postgresPid(options.cwd);
  expect((await third.run.stop('SIGINT')).status).toBe(0);
  await expect.poll(() => identify(pid)).toBeUndefined();
});

test('a busy port, a bad setting and an unreachable database each get one line', async () => {
  const { port } = new URL((await startApi()).url);
  const cases = [
    [{ PORT: port }, /is in use.*PORT/],
    [{ PORT: 'eighty' }, /^PORT must be a whole number/],
    [{ MARQUEE_PUBLIC_SCOPES: 'everything' }, /^MARQUEE_PUBLIC_SCOPES must be/],
    [{ MARQUEE_CORS_ORIGINS: '*' }, /^MARQUEE_CORS_ORIGINS must be/],
    [
      { PORT: '0', DATABASE_URL: Object.assign(new URL(await newDatabase()), { pathname: '/absent' }).href },
      /^Cannot reach the database.*DATABASE_URL/,
    ],
  ];
  for (const [env, line] of cases) {
    const { status, stderr } = await marquee(['serve'], { env });
    expect([status, stderr.trimEnd().split('\n')]).toEqual([1, [expect.stringMatching(line)]]);
  }
});

test('settings come from .env, and the environment overrides it', async () => {
  const cwd = newFolder();
  writeFileSync(
    join(cwd, '.env'),
    `DATABASE_URL=${await newDatabase()}\nMARQUEE_PUBLIC_SCOPES=none\nPORT=bad\n`,
  );
  const api = await serve({ cwd });
  expect((await api.as(null).error('{ movies { totalCount } }')).code).toBe('UNAUTHENTICATED');
});

test('dates and times do not depend on the time zone of the process or the database', async () => {
  const east = await startApi();
  await setSessionDefault(east.databaseUrl, "timezone = 'Pacific/Kiritimati'");
  const west = await serve({ env: { DATABASE_URL: east.databaseUrl, TZ: 'Pacific/Pago_Pago' } });
  await west.create('Movie', movie('a', { releaseDate: '1994-12-31' }));
  await east.sql("UPDATE movie SET created_at = '2020-01-01 23:30:00+00'");
  const query =
    '{ movies(where: { createdAt: { eq: "2020-01-02T01:30:00+02:00" } }) { nodes { releaseDate createdAt } } }';
  expect((await west.get(query)).nodes).toEqual([
    { releaseDate: '1994-12-31', createdAt: '2020-01-01T23:30:00.000Z' },
  ]);
});

test('an unexpected error is masked, and logged under its request id without the key or the query string', async () => {
  const api = await serve({ env: { DATABASE_URL: await newDatabase() } });
  await api.sql('DROP TABLE movie');
  const response = await api.fetch(
    `/graphql?query=${encodeURIComponent('{ movies(filter: "title eq \'secret\'") { totalCount } }')}`,
  );
  const requestId = response.headers.get('x-request-id');
  expect((await response.json()).errors).toMatchObject([
    { message: 'Unexpected error.', extensions: { code: 'INTERNAL_SERVER_ERROR', requestId } },
  ]);
  const { stderr } = await api.run.stop();
  const lines = stderr
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines.filter((line) => line.requestId === requestId)).toMatchObject([
    { err: { message: expect.stringContaining('movie') } },
    { path: '/graphql', status: 200 },
  ]);
  expect(stderr).not.toMatch(new RegExp(`secret|${api.key}`));
});
