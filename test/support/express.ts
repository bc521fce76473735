import { once } from 'node:events';
import express from 'express';
import { onTestFinished } from 'vitest';
import { createGateway } from '../../src/index.js';
import { ADMIN_KEY, clientFor } from './client.js';
import { newDatabase, withDatabase } from './gateway.js';

/** Mounts a gateway in Express under /api, after the middleware `before`. The test attaches `gateway.upgrade`. */
export async function mountInExpress({ before = [], ...options } = {}) {
  const app = express();
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  const publicUrl = `http://127.0.0.1:${server.address().port}/api`;
  const databaseUrl = await newDatabase();
  const settings = { adminKey: ADMIN_KEY, logLevel: 'error', worker: false, publicUrl, databaseUrl };
  const gateway = await createGateway({ ...settings, ...options });
  app.use('/api', ...before, gateway.handle);
  app.get('/api/mine', (_request, response) => response.send('mine'));
  onTestFinished(async () => {
    server.close().closeAllConnections();
    await gateway.close();
  });
  return { api: withDatabase(clientFor(publicUrl), databaseUrl), server, gateway };
}
