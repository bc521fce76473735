import { expect, test } from 'vitest';
import { knownMigrations } from '../../src/database/migrations.js';
import { times } from '../support/client.js';
import { runSql } from '../support/databases.js';
import { newDatabase } from '../support/gateway.js';
import { marquee } from '../support/processes.js';

test('programs that start together migrate once', async () => {
  const env = { DATABASE_URL: await newDatabase(null) };
  const runs = await Promise.all(times(3, () => marquee(['migrate'], { env })));
  expect(runs.map(({ status }) => status)).toEqual([0, 0, 0]);
  expect(runs.flatMap(({ stdout }) => stdout.match(/(?<=Applied )\w+/g) ?? [])).toEqual(
    await knownMigrations(),
  );
});

test('an older program refuses a newer database', async () => {
  const url = await newDatabase();
  await runSql(
    url,
    "INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at) VALUES ('x', 'x', '2099_future', now())",
  );
  expect(await marquee(['serve'], { env: { DATABASE_URL: url, PORT: '0' } })).toMatchObject({
    status: 1,
    stderr: 'The database is newer than this program: it has the migration 2099_future. Upgrade Marquee.\n',
  });
});
