// Starts one PostgreSQL for the whole run, or uses TEST_DATABASE_URL, and makes the database that tests copy.
import { randomBytes } from 'node:crypto';
import { useEmbeddedServer } from '../../src/database/embedded/server.js';
import { runSql } from './databases.js';
import { makeFolder, removeFolder } from './folders.js';
import { makeTemplate } from './templates.js';

export default async function setup(project) {
  const folder = makeFolder();
  const embedded = process.env.TEST_DATABASE_URL ? undefined : await useEmbeddedServer(`${folder}/.marquee`);
  const server = embedded?.url ?? process.env.TEST_DATABASE_URL;
  if (embedded) {
    // Each test makes and drops a database, and none of it has to outlast a power cut.
    await runSql(server, 'ALTER SYSTEM SET fsync = off');
    await runSql(server, 'SELECT pg_reload_conf()');
  }
  const prefix = `marquee_test_${randomBytes(4).toString('hex')}`;
  await makeTemplate(server, `${prefix}_empty`);
  project.provide('postgres', { server, prefix });

  return async () => {
    const made = await runSql(server, 'SELECT datname FROM pg_database WHERE starts_with(datname, $1)', [
      prefix,
    ]);
    for (const { datname } of made) await runSql(server, `DROP DATABASE ${datname} WITH (FORCE)`);
    await embedded?.release();
    removeFolder(folder);
  };
}
