import pg from 'pg';
import { createGateway } from '../../src/index.js';
import { databaseUrl } from './databases.js';

/** Makes a database for tests to copy, unless another test has. */
export async function makeTemplate(server, name, options) {
  const client = new pg.Client(server);
  await client.connect();
  try {
    await client.query('SELECT pg_advisory_lock(hashtext($1))', [name]);
    if ((await client.query('SELECT FROM pg_database WHERE datname = $1', [name])).rowCount > 0) return;
    await client.query(`CREATE DATABASE ${name}`);
    const settings = { databaseUrl: databaseUrl(server, name), adminKey: 'unused', logLevel: 'warn' };
    await (await createGateway({ ...settings, worker: false, ...options })).close();
  } finally {
    await client.end();
  }
}
