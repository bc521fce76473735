// Sets this build beside the last release, on the workloads of `peers`. Each has a database that it has migrated itself.
import assert from 'node:assert/strict';
import { runSql } from '../support/databases.js';
import { commandOf } from '../support/releases.js';
import { compare, warmUp } from './compare.js';
import { CLI } from './rig.js';
import { requestsFor, workloadsFor } from './workloads.js';

const LAST_RELEASE = '43ff7a5';
const WITH_CACHE = ['cached', 'mixed'];
/** The host's speed drifts by more than the difference in question, so the rounds are short and many. */
const ROUNDS = { rounds: 201, seconds: 0.25 };

async function prepareDatabases(rig, programs) {
  const env = { DATABASE_URL: await rig.newDatabase() };
  await (await rig.listen([programs.released, 'serve', '--sample'], env)).run.stop();
  const keys = rig.launch([programs.released, 'keys', 'create', 'bench', '--scopes', 'catalog:write'], env);
  await keys.exited;
  await runSql(env.DATABASE_URL, 'VACUUM ANALYZE');
  const urls = {};
  for (const name of Object.keys(programs)) urls[name] = await rig.newDatabase(env.DATABASE_URL);
  return { urls, key: keys.stdout.trim() };
}

export default async function release(rig, only) {
  const programs = { current: CLI, released: (await commandOf(LAST_RELEASE))[1] };
  const { urls, key } = await prepareDatabases(rig, programs);
  const ids = (await runSql(urls.released, 'SELECT id FROM food ORDER BY id')).map(({ id }) => id);
  const results = [];
  for (const [name, workload] of Object.entries(workloadsFor(ids))) {
    if (only && !only.split(',').includes(name)) continue;
    const [servers, requests] = [{}, {}];
    for (const [build, program] of Object.entries(programs)) {
      const server = await rig.listen([program, 'serve'], {
        DATABASE_URL: urls[build],
        MARQUEE_CACHE: WITH_CACHE.includes(name) ? 'on' : 'off',
        MARQUEE_LOG_LEVEL: 'info',
        MARQUEE_KEY_REQUESTS_PER_MINUTE: '1000000000',
      });
      servers[build] = { ...server, ...server.as(key) };
      requests[build] = requestsFor(workload, 'marquee');
    }
    const answerOf = (server) => server.get(workload.marquee, workload.variables[0]);
    assert.deepEqual(await answerOf(servers.current), await answerOf(servers.released));
    await warmUp(servers, requests);
    const [current, released] = await compare(servers, requests, 16, ROUNDS);
    const { ratio, lowest, highest } = released;
    results.push({
      workload: name,
      current: current.perSecond,
      released: released.perSecond,
      ratio,
      lowest,
      highest,
    });
    await Promise.all(Object.values(servers).map(({ run }) => run.stop()));
  }
  console.log(
    `Requests a second at 16 connections. Each ratio is this build's rate over that of ${LAST_RELEASE}`,
  );
  console.table(results);
  return results;
}
