import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { expect, test } from 'vitest';
import { applyMigrations, knownMigrations } from '../../src/database/migrations.js';
import { movie } from '../support/client.js';
import { withFiles } from '../support/files.js';
import { newDatabase, startApi } from '../support/gateway.js';
import { PHONE, startMessaging, TOMORROW, withMessaging } from '../support/messaging.js';
import { marquee, newFolder } from '../support/processes.js';

function commands() {
  const cwd = newFolder();
  return {
    file: join(cwd, 'copy'),
    run: (url, name, ...flags) => marquee([name, 'copy', ...flags], { cwd, env: { DATABASE_URL: url } }),
  };
}

test('a backup made while serving restores whole, and sends nothing that may have gone out', async () => {
  const { run } = commands();
  const old = withFiles(withMessaging(await startApi({ template: 'sample' })));
  const reader = await old.withScopes('customers:read');
  await old.create('Movie', movie('\\.', { synopsis: 'a\n\\.\n\tb\u2028😎', rating: 0.1 + 0.2 }));
  const [queued, later] = [
    await old.send('Queued', { idempotencyKey: 'k' }),
    await old.send('Later', { sendAt: TOMORROW }),
  ];
  const broadcast = await old.broadcast('Many');
  expect((await run(old.databaseUrl, 'backup')).status).toBe(0);

  const databaseUrl = await newDatabase(null);
  expect((await run(databaseUrl, 'restore')).stdout).toContain(
    `will not be sent: ${broadcast.recipients + 1}.`,
  );
  const { api, twilio } = await startMessaging({ databaseUrl });
  for (const kind of ['categories', 'movies', 'foods', 'products', 'customers'])
    expect(await withFiles(api).records(kind)).toEqual(await old.records(kind));
  expect(await api.as(reader.key).count('customers')).toBe(await reader.count('customers'));
  expect(await api.count('foods(search: "cheddar")')).toBeGreaterThan(0);
  expect(await api.message(later.id)).toEqual(later);
  expect(await api.send('Queued', { idempotencyKey: 'k' })).toMatchObject({
    id: queued.id,
    status: 'UNKNOWN',
  });
  await expect
    .poll(() => api.count('messages(where: { status: { eq: UNKNOWN } })'))
    .toBe(broadcast.recipients + 1);
  await api.reaches(await api.send('New'), 'SENT');
  expect(twilio.bodies()).toEqual(['New']);
  expect(await run(databaseUrl, 'restore')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('not empty'),
  });
});

test('--resume sends what was waiting', async () => {
  const { run } = commands();
  const old = withMessaging(await startApi());
  await old.create('Customer', { company: 'a', phone: PHONE });
  await Promise.all([old.send('One'), old.broadcast('Many')]);
  await run(old.databaseUrl, 'backup');
  const databaseUrl = await newDatabase();
  expect((await run(databaseUrl, 'restore', '--resume')).stderr).toBe('');
  const { twilio } = await startMessaging({ databaseUrl });
  await expect.poll(() => twilio.bodies().sort()).toEqual(['Many', 'One']);
});

test('a backup of an older database is brought up to date, and a damaged one leaves nothing', async () => {
  const { run, file } = commands();
  const [oldUrl, databaseUrl] = [await newDatabase(null), await newDatabase(null)];
  expect([(await run(oldUrl, 'backup')).status, existsSync(file)]).toEqual([1, false]);
  const client = new pg.Client(oldUrl);
  await client.connect();
  await applyMigrations(client, (await knownMigrations()).slice(0, 1));
  await client
    .query("INSERT INTO movie (title, director) VALUES ('Amélie', 'x')")
    .finally(() => client.end());
  await run(oldUrl, 'backup');

  const whole = readFileSync(file);
  for (const damaged of [whole.subarray(0, -4), Buffer.from('hello')]) {
    writeFileSync(file, damaged);
    expect((await run(databaseUrl, 'restore')).status).toBe(1);
  }
  writeFileSync(file, whole);
  expect((await run(databaseUrl, 'restore')).stderr).toBe('');
  expect(await (await startApi({ databaseUrl })).pluck('movies(search: "amelie")', 'title')).toEqual([
    'Amélie',
  ]);
});

test('the inbox and the consents come back from a backup', async () => {
  const { run } = commands();
  const old = await startApi();
  await old.get(`mutation { simulateReply(from: "${PHONE}", body: "STOP") { id } }`);
  await run(old.databaseUrl, 'backup');
  const databaseUrl = await newDatabase(null);
  expect(await run(databaseUrl, 'restore')).toMatchObject({ status: 0 });
  const query = `{ conversations { nodes { unread } } consents(phone: "${PHONE}") { optedOut message { body } } }`;
  expect((await (await startApi({ databaseUrl })).ask(query)).data).toEqual({
    conversations: { nodes: [{ unread: 1 }] },
    consents: [{ optedOut: true, message: { body: 'STOP' } }],
  });
});

test("no built-in foreign key has the prefix of a config's, which a backup leaves out of its order", async () => {
  const api = await startApi();
  expect(
    await api.sql(
      "SELECT conname FROM pg_constraint WHERE contype = 'f' AND starts_with(conname, 'marquee_')",
    ),
  ).toEqual([]);
});
