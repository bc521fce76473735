// Debian's PgBouncer, in transaction mode.
import { chmodSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { creation, movie, times } from '../support/client.js';
import { runSql, setSessionDefault } from '../support/databases.js';
import { newDatabase } from '../support/gateway.js';
import { withMessaging } from '../support/messaging.js';
import { freePorts } from '../support/ports.js';
import { launch, marquee, newFolder, serve } from '../support/processes.js';
import { metric } from '../support/streams.js';

/** Returns the address of a pooler in front of a database. */
async function pooled(url, settings = '') {
  const { hostname, port, username, password, pathname } = new URL(url);
  const [listenPort] = await freePorts(1);
  const cwd = newFolder();
  chmodSync(cwd, 0o755);
  const login = `user=${username} ${password && `password=${password}`}`;
  writeFileSync(
    `${cwd}/pgbouncer.ini`,
    `[databases]
${pathname.slice(1)} = host=${hostname} port=${port || 5432} ${login}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${listenPort}
unix_socket_dir =
auth_type = any
pool_mode = transaction
server_round_robin = 1
${settings}
`,
  );
  // It refuses to run as root.
  const user = process.getuid() === 0 ? ['--user=nobody'] : [];
  const run = launch([...user, 'pgbouncer.ini'], { cwd, command: ['/usr/sbin/pgbouncer'] });
  await expect.poll(() => run.stderr).toContain('process up');
  return Object.assign(new URL(url), { hostname: '127.0.0.1', port: listenPort }).href;
}

const advisoryLocksIn = (url) =>
  runSql(
    url,
    `SELECT FROM pg_locks WHERE locktype = 'advisory'
     AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`,
  );

test('a start with no direct address is refused and leaves no lock, and a right start then serves', async () => {
  const url = await newDatabase(null);
  await setSessionDefault(url, "TimeZone = 'UTC'");
  const env = { DATABASE_URL: await pooled(url), PORT: '0' };
  expect(await marquee(['serve'], { env })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('point MARQUEE_DIRECT_DATABASE_URL at PostgreSQL itself'),
  });
  expect(await advisoryLocksIn(url)).toEqual([]);

  const api = withMessaging(await serve({ env: { ...env, MARQUEE_DIRECT_DATABASE_URL: url } }));
  await Promise.all(times(20, (index) => api.create('Movie', movie(`Movie ${index}`))));
  expect(await api.count('movies')).toBe(20);
  await api.reaches(await api.send('Hello'), 'SENT');
  expect((await api.fetch('/readyz')).status).toBe(200);
  expect(await metric(api, 'database_writable')).toBe(1);
});

test('commands through a pooler that lets them in leave no lock and no setting on its connections', async () => {
  const url = await newDatabase(null);
  await setSessionDefault(url, "TimeZone = 'UTC'");
  await setSessionDefault(url, "statement_timeout = '50s'");
  const env = { DATABASE_URL: await pooled(url, 'ignore_startup_parameters = options') };
  for (const command of [['migrate'], ['backup', 'marquee.backup'], ['migrate', '--dry-run']]) {
    expect(await marquee(command, { env })).toMatchObject({ status: 0 });
    expect(await advisoryLocksIn(url)).toEqual([]);
  }
  for (let turn = 0; turn < 5; turn += 1)
    expect(await runSql(env.DATABASE_URL, 'SHOW statement_timeout')).toEqual([{ statement_timeout: '50s' }]);
});

test('a database that is set to be read-only refuses writes as UNAVAILABLE, and stays ready', async () => {
  const url = await newDatabase();
  await setSessionDefault(url, "TimeZone = 'UTC'");
  await setSessionDefault(url, 'default_transaction_read_only = on');
  const api = await serve({ env: { DATABASE_URL: await pooled(url), MARQUEE_DIRECT_DATABASE_URL: url } });
  expect((await api.error(creation('Movie'), { input: movie('x') })).code).toBe('UNAVAILABLE');
  expect(await api.count('movies')).toBe(0);
  expect((await api.fetch('/readyz')).status).toBe(200);
  expect(await metric(api, 'database_writable')).toBe(0);
  await expect.poll(() => api.run.stderr).toContain('The database is read-only');
});
