// Keeps a commit as a release, in a new folder here: npx tsx test/released/record.ts COMMIT
// All that the folder holds is written by that commit's own build.
import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { useEmbeddedServer } from '../../dist/database/embedded/server.js';
import { EVENT_QUEUE, LANES } from '../../dist/database/queue.js';
import { ADMIN_KEY, clientFor } from '../support/client.js';
import { runSql } from '../support/databases.js';
import { startFakeTwilio } from '../support/fake-twilio.js';
import { makeFolder, removeFolder } from '../support/folders.js';
import { SECRET, startReceiver } from '../support/receiver.js';
import { buildRelease } from '../support/releases.js';
import * as contents from './contents.js';

const PUBLIC_URL = 'https://marquee.example';
const CONFIGS = ['marquee.config.ts', 'earlier.config.ts'];

const commit = process.argv[2];
const folder = resolve('test/released', commit);
const build = await buildRelease(commit);
const cli = join(build, 'dist/cli.js');
const scratch = makeFolder();
const { url, release } = await useEmbeddedServer(join(scratch, '.marquee'));
const twilio = await startFakeTwilio();
const receiver = await startReceiver();

const plain = { DATABASE_URL: url, MARQUEE_LOG_LEVEL: 'error' };
const [final, earlier] = CONFIGS.map((name) => ({
  ...plain,
  MARQUEE_CONFIG: resolve('test/released', name),
  CRM_URL: receiver.url,
  CRM_SECRET: SECRET,
}));

const sql = (text, values) => runSql(url, text, values);
const marquee = (env, ...args) => execFileSync(process.execPath, [cli, ...args], { env, encoding: 'utf8' });
const keep = (name, value) => writeFileSync(join(folder, name), `${JSON.stringify(value, null, 2)}\n`);

async function until(condition) {
  while (!(await sql(`SELECT ${condition} AS holds`))[0].holds) await sleep(100);
}

/** Serves for as long as `work` takes, and is then killed, so that unfinished jobs stay in their queues. */
async function serving(env, flags, work) {
  const child = spawn(process.execPath, [cli, 'serve', ...flags], {
    env: { ...env, ...twilio.env, PORT: '0', MARQUEE_ADMIN_KEY: ADMIN_KEY },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const [welcome] = await once(child.stdout, 'data');
  try {
    return await work(clientFor(/ready at (\S+)\/graphql/.exec(welcome)[1]));
  } finally {
    child.kill('SIGKILL');
    await once(child, 'close');
  }
}

/** Keeps the statements with which the release makes the tables of a config. */
async function recordDdl() {
  await sql(`
    CREATE SCHEMA recording;
    CREATE TABLE recording.ddl (at timestamptz PRIMARY KEY, statement text);
    CREATE FUNCTION recording.note() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
      INSERT INTO recording.ddl VALUES (statement_timestamp(), current_query()) ON CONFLICT DO NOTHING;
    END $$;
    CREATE EVENT TRIGGER note ON ddl_command_end EXECUTE FUNCTION recording.note()`);
}

/** The tests run for years, and what waits must neither expire nor come due meanwhile. */
async function stopTheClock() {
  const later = "+ interval '100 years'";
  await sql(`
    UPDATE message SET expires_at = expires_at ${later} WHERE status = 'QUEUED';
    UPDATE message SET send_at = send_at ${later}, due_at = due_at ${later}, expires_at = expires_at ${later}
    WHERE status = 'SCHEDULED';
    UPDATE marquee_event SET due_at = at WHERE state = 'WAITING'`);
  for (const queue of Object.values(LANES))
    await sql(`UPDATE ${queue}._private_jobs SET run_at = run_at ${later} WHERE run_at > now()`);
}

/** The SHA-256 of each image that an answer names, by its path. */
async function imagesIn(answer, api) {
  const images = {};
  for (const [path] of JSON.stringify(answer).matchAll(/\/images\/[\w.-]+/g)) {
    const bytes = Buffer.from(await (await api.fetch(path)).arrayBuffer());
    images[path] = createHash('sha256').update(bytes).digest('hex');
  }
  return images;
}

async function queuedJobs() {
  const jobs = [];
  for (const queue of [...Object.values(LANES), EVENT_QUEUE]) {
    const columns = '$1::text AS queue, task_identifier AS task, payload, jobs.run_at';
    const source = `${queue}.jobs JOIN ${queue}._private_jobs USING (id)`;
    jobs.push(...(await sql(`SELECT ${columns} FROM ${source}`, [queue])));
  }
  return jobs;
}

try {
  const newKey = (...args) => marquee(plain, 'keys', 'create', ...args).trim();
  const keys = {
    sender: newKey('sender', '--scopes=messages:send,messages:read', '--daily-segments=0'),
    revoked: newKey('revoked', '--scopes=admin'),
  };
  marquee(plain, 'keys', 'revoke', 'revoked');
  await recordDdl();

  const { own, earlierAnswer } = await serving(earlier, [], async (api) => {
    const own = await contents.addOwnRecords(api);
    await contents.addHistory(api, twilio, await contents.addRecords(api));
    await until(`(SELECT array_agg(state) = '{FAILED}' FROM marquee_event)
      AND NOT EXISTS (SELECT FROM ${EVENT_QUEUE}.jobs UNION ALL SELECT FROM ${LANES.single}.jobs WHERE run_at < now())`);
    return { own, earlierAnswer: await api.ask(contents.OF_EARLIER_CONFIG) };
  });
  const events = await serving(final, [], async (api) => {
    const unfinished = await contents.addUnfinishedEvents(api, receiver, own);
    await until(`(SELECT count(*) = 1 FROM ${EVENT_QUEUE}.jobs)`);
    return unfinished;
  });

  const query = contents.everything(marquee(final, 'schema'));
  const answers = await serving(
    { ...final, MARQUEE_PUBLIC_URL: PUBLIC_URL },
    ['--no-worker'],
    async (api) => {
      events.push(await contents.addUnheardChanges(api, own));
      const repeats = await contents.addWaiting(api);
      await stopTheClock();
      const answer = await api.ask(query);
      const errors = answer.errors ?? earlierAnswer.errors;
      if (errors) throw new Error(JSON.stringify(errors));
      return { repeats, answer, images: await imagesIn(answer, api) };
    },
  );

  const ddl = await sql(
    "SELECT statement FROM recording.ddl WHERE statement !~ '_prisma_migrations' ORDER BY at",
  );
  const [{ memory }] = await sql('SELECT memory FROM marquee_model');
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'schema.graphql'), marquee(plain, 'schema'));
  writeFileSync(join(folder, 'config-schema.graphql'), marquee(final, 'schema'));
  for (const name of CONFIGS) cpSync(join('test/released', name), join(folder, name));
  cpSync(join(build, 'prisma/migrations'), join(folder, 'migrations'), { recursive: true });
  marquee(plain, 'backup', join(folder, 'marquee.backup'));
  keep('model.json', { statements: ddl.map(({ statement }) => statement), memory });
  keep('jobs.json', await queuedJobs());
  keep('answers.json', {
    keys,
    publicUrl: PUBLIC_URL,
    query,
    ...answers,
    events,
    earlier: { query: contents.OF_EARLIER_CONFIG, answer: earlierAnswer },
  });
} finally {
  twilio.close();
  receiver.close();
  await release();
  removeFolder(scratch);
}
