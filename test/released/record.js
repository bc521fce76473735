// Keeps the built program as a release, in a new folder here: node test/released/record.js NAME
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { useEmbeddedServer } from '../../dist/database/embedded/server.js';
import { LANES } from '../../dist/database/queue.js';
import { createGateway } from '../../dist/index.js';
import { ADMIN_KEY, clientFor } from '../support/client.js';
import { runSql } from '../support/databases.js';
import { startFakeTwilio } from '../support/fake-twilio.js';
import { makeFolder, removeFolder } from '../support/folders.js';
import { addHistory, addRecords, addWaiting, everything } from './contents.js';

const folder = join('test/released', process.argv[2]);
const scratch = makeFolder();
const { url, release } = await useEmbeddedServer(join(scratch, '.marquee'));
const twilio = await startFakeTwilio();

const marquee = (...args) =>
  execFileSync(process.execPath, ['dist/cli.js', ...args], { env: { DATABASE_URL: url }, encoding: 'utf8' });
const keep = (name, value) => writeFileSync(join(folder, name), `${JSON.stringify(value, null, 2)}\n`);

async function serving(worker, work) {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const publicUrl = `http://127.0.0.1:${server.address().port}`;
  const more = { smsProviders: ['twilio'], twilio: twilio.options, logLevel: 'error' };
  const gateway = await createGateway({ databaseUrl: url, adminKey: ADMIN_KEY, publicUrl, worker, ...more });
  server.on('request', gateway.handle);
  return work(clientFor(publicUrl)).finally(() => {
    server.close().closeAllConnections();
    return gateway.close();
  });
}

try {
  const newKey = (...args) => marquee('keys', 'create', ...args).trim();
  const keys = {
    sender: newKey('sender', '--scopes=messages:send,messages:read', '--daily-segments=0'),
    revoked: newKey('revoked', '--scopes=admin'),
  };
  marquee('keys', 'revoke', 'revoked');
  await serving(true, async (api) => addHistory(api, twilio, await addRecords(api)));

  const schema = marquee('schema');
  const query = everything(schema);
  const { repeats, answer } = await serving(false, async (api) => {
    const repeats = await addWaiting(api);
    // The tests run for years, and what waits must neither expire nor come due meanwhile.
    const later = "+ interval '100 years'";
    await runSql(url, `UPDATE message SET expires_at = expires_at ${later} WHERE status = 'QUEUED'`);
    await runSql(
      url,
      `UPDATE message SET send_at = send_at ${later}, due_at = due_at ${later}, expires_at = expires_at ${later}
       WHERE status = 'SCHEDULED'`,
    );
    for (const queue of Object.values(LANES))
      await runSql(url, `UPDATE ${queue}._private_jobs SET run_at = run_at ${later} WHERE run_at > now()`);
    const answer = await api.ask(query);
    if (answer.errors) throw new Error(JSON.stringify(answer.errors));
    return { repeats, answer };
  });

  const jobs = [];
  for (const queue of Object.values(LANES)) {
    const columns = '$1::text AS queue, task_identifier AS task, payload, jobs.run_at';
    jobs.push(
      ...(await runSql(url, `SELECT ${columns} FROM ${queue}.jobs JOIN ${queue}._private_jobs USING (id)`, [
        queue,
      ])),
    );
  }

  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'schema.graphql'), schema);
  cpSync('prisma/migrations', join(folder, 'migrations'), { recursive: true });
  marquee('backup', join(folder, 'marquee.backup'));
  keep('jobs.json', jobs);
  keep('answers.json', { keys, repeats, query, answer });
} finally {
  twilio.close();
  await release();
  removeFolder(scratch);
}
