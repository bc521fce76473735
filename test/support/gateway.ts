import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import pg from 'pg';
import { inject, onTestFinished, vi } from 'vitest';
import { createGateway } from '../../src/index.js';
import { ADMIN_KEY, clientFor } from './client.js';
import { databaseUrl, runSql } from './databases.js';
import { makeTemplate } from './templates.js';

/** A database for this test alone: a copy of `empty` or `sample`, or for null, one never migrated. */
export async function newDatabase(template = 'empty') {
  const { server, prefix } = inject('postgres');
  const name = `${prefix}_${randomBytes(6).toString('hex')}`;
  if (template === 'sample') await makeTemplate(server, `${prefix}_sample`, { sample: true });
  await runSql(
    server,
    `CREATE DATABASE ${name} TEMPLATE ${template ? `${prefix}_${template}` : 'template0'}`,
  );
  onTestFinished(() => runSql(server, `DROP DATABASE ${name} WITH (FORCE)`));
  return databaseUrl(server, name);
}

/** Adds to a client what tests do behind the API's back. */
export function withDatabase(client, url) {
  const sql = (text, values) => runSql(url, text, values);
  async function withScopes(...scopes) {
    const key = randomBytes(12).toString('hex');
    const hash = createHash('sha256').update(key).digest('hex');
    await sql('INSERT INTO api_key (hash, name, scopes) VALUES ($1, $2, $3)', [hash, `key-${hash}`, scopes]);
    return client.as(key);
  }
  return { ...client, databaseUrl: url, sql, withScopes };
}

/** Starts a gateway in this process for the length of the test, and returns an admin's client. */
export async function startApi({ template, ...options } = {}) {
  const url = options.databaseUrl ?? (await newDatabase(template));
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = `http://127.0.0.1:${server.address().port}`;
  const gateway = await createGateway({
    adminKey: ADMIN_KEY,
    logLevel: 'error',
    worker: false,
    publicUrl: address,
    ...options,
    databaseUrl: url,
  });
  server.on('request', gateway.handle).on('upgrade', gateway.upgrade);
  onTestFinished(async () => {
    server.close().closeAllConnections();
    await gateway.close();
  });
  return { ...withDatabase(clientFor(address), url), gateway };
}

/** Runs `work`, and returns how many rows each statement that it caused gave back. */
export async function rowsPerStatement(work) {
  const counts = [];
  const original = pg.Client.prototype.query;
  const spy = vi.spyOn(pg.Client.prototype, 'query').mockImplementation(function (config, ...rest) {
    const callback = rest.at(-1);
    if (config.rowMode !== 'array') return original.call(this, config, ...rest);
    const index = counts.push(0) - 1;
    if (typeof callback !== 'function') return original.call(this, config, ...rest);
    return original.call(this, config, (error, result) => {
      counts[index] = result?.rows.length;
      callback(error, result);
    });
  });
  try {
    await work();
  } finally {
    spy.mockRestore();
  }
  return counts;
}
