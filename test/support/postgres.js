// Starts one PostgreSQL for the whole run, or uses TEST_DATABASE_URL, and makes the databases that tests copy.
import { randomBytes } from 'node:crypto';
import { useEmbeddedServer } from '../../src/database/embedded/server.js';
import { createGateway } from '../../src/index.js';
import { databaseUrl, runSql } from './databases.js';
import { makeFolder, removeFolder } from './folders.js';

export default async function setup(project) {
  const folder = makeFolder();
  const embedded = process.env.TEST_DATABASE_URL ? undefined : await useEmbeddedServer(`${folder}/.marquee`);
  const server = embedded?.url ?? process.env.TEST_DATABASE_URL;
  const prefix = `marquee_test_${randomBytes(4).toString('hex')}`;
  for (const template of ['empty', 'sample']) {
    await runSql(server, `CREATE DATABASE ${prefix}_${template}`);
    const options = {
      databaseUrl: databaseUrl(server, `${prefix}_${template}`),
      adminKey: 'unused',
      logLevel: 'warn',
      worker: false,
    };
    await (await createGateway({ ...options, sample: template === 'sample' })).close();
  }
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
