import { execFileSync } from 'node:child_process';
import { chownSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { connectDirectly } from '../../src/database/direct-connection.js';
import { useEmbeddedServer } from '../../src/database/embedded/server.js';
import { runSql } from '../support/databases.js';
import { startApi } from '../support/gateway.js';
import { startMessaging } from '../support/messaging.js';
import { marquee, newFolder } from '../support/processes.js';

/** A PostgreSQL of this test's own, with a private authority to certify it. TLS is off at first. */
async function startServer() {
  const cwd = newFolder();
  const { url, location, release } = await useEmbeddedServer(join(cwd, '.marquee'));
  onTestFinished(release);

  const certify = (name, host, ...signer) => {
    const args = `req -x509 -newkey rsa:2048 -nodes -subj /CN=${host} -keyout ${name}.key -out ${name}.crt`;
    execFileSync('openssl', [...args.split(' '), ...signer], { cwd, stdio: 'pipe' });
  };
  certify('ca', 'authority');
  const { uid, gid } = statSync(location);
  const place = (name, content) => {
    writeFileSync(join(location, 'data', name), content, { mode: 0o600 });
    chownSync(join(location, 'data', name), uid, gid);
  };
  const read = (name) => readFileSync(join(cwd, name));

  return {
    url: url.replace('127.0.0.1', 'localhost'),
    authority: join(cwd, 'ca.crt'),
    /** Takes only TLS from now on, with a certificate for `host`. */
    async requireTls(host, from = url) {
      certify('server', host, '-CA', 'ca.crt', '-CAkey', 'ca.key');
      for (const name of ['server.crt', 'server.key']) place(name, read(name));
      place('pg_hba.conf', 'hostssl all all 127.0.0.1/32 scram-sha-256\n');
      await runSql(from, 'ALTER SYSTEM SET ssl = on');
      await runSql(from, 'SELECT pg_reload_conf()');
    },
  };
}

const outcomeOf = (url) =>
  connectDirectly(url).then(
    (client) => client.end().then(() => 'connected'),
    (error) => error.message,
  );

test('each fault of TLS says what to set, and setting it works', async () => {
  const { url, authority, requireTls } = await startServer();
  const [unchecked, checked] = [
    `${url}?sslmode=no-verify`,
    `${url}?sslmode=require&sslrootcert=${authority}`,
  ];
  expect(await marquee(['migrate'], { env: { DATABASE_URL: `${url}?sslmode=prefer` } })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^Cannot reach .* set sslmode=disable in the address\.\n$/),
  });
  expect(await outcomeOf(`${url}?sslmode=disable`)).toBe('connected');

  await requireTls('db.internal');
  await expect.poll(() => outcomeOf(url)).toContain('set sslmode=verify-full');
  for (const mode of ['prefer', 'require', 'verify-ca', 'verify-full'])
    expect(await outcomeOf(`${url}?sslmode=${mode}`)).toMatch(/Add sslrootcert=FILE.*sslmode=no-verify/);
  expect(await outcomeOf(unchecked)).toBe('connected');
  expect(await outcomeOf(`${checked}.missing`)).toMatch(/ca\.crt\.missing.*Check the files that sslrootcert/);
  expect(await outcomeOf(checked)).toContain('set sslmode=verify-ca&uselibpqcompat=true');
  expect(await outcomeOf(`${url}?sslmode=verify-ca&uselibpqcompat=true&sslrootcert=${authority}`)).toBe(
    'connected',
  );

  await requireTls('localhost', unchecked);
  await expect.poll(() => outcomeOf(checked)).toBe('connected');
  await expect(
    startApi({ databaseUrl: `${url}?sslmode=require`, directDatabaseUrl: checked }),
  ).rejects.toThrow('Add sslrootcert=FILE');
  // The server takes nothing but TLS, so the pool, the queues and the change feed must all be using it.
  const { api } = await startMessaging({ databaseUrl: checked });
  await api.reaches(await api.send('Private'), 'SENT');
});
