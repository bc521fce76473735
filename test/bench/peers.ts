import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { runSql } from '../support/databases.js';
import { compare, warmUp } from './compare.js';
import { CLI, round, withRig } from './rig.js';
import { requestsFor, workloadsFor } from './workloads.js';

const SLOW_FLUSH = 'createSlowFlush';
const script = (name) => fileURLToPath(new URL(`${name}.ts`, import.meta.url));

/** The same rows and indexes, without the triggers that keep Marquee's history and feed its cache. */
async function copyForPeers(rig, original) {
  const url = await rig.newDatabase(original);
  const triggers = await runSql(
    url,
    "SELECT format('DROP TRIGGER %I ON %s', tgname, tgrelid::regclass) AS drop FROM pg_trigger WHERE NOT tgisinternal",
  );
  await runSql(url, triggers.map(({ drop }) => drop).join(';'));
  // PostGraphile would try to serve these, and warn of their types.
  await runSql(url, 'DROP TABLE marquee_notice; DROP FUNCTION marquee_past_row, marquee_row_at');
  // Lists as plain arrays, which is PostGraphile's lighter form.
  await runSql(url, "COMMENT ON TABLE measure IS '@behavior +list -connection'");
  return url;
}

async function startServers(rig) {
  // Logs, scopes, limits and the rate limiter are all on. Only the limiter's number is raised.
  const env = {
    DATABASE_URL: await rig.newDatabase(),
    MARQUEE_LOG_LEVEL: 'info',
    MARQUEE_KEY_REQUESTS_PER_MINUTE: '1000000000',
  };
  await (await rig.serve(env, '--sample')).run.stop();
  const keys = rig.launch([CLI, 'keys', 'create', 'bench', '--scopes', 'catalog:write,metrics:read'], env);
  await keys.exited;
  const peersUrl = await copyForPeers(rig, env.DATABASE_URL);
  for (const url of [env.DATABASE_URL, peersUrl]) await runSql(url, 'VACUUM ANALYZE');
  const withKey = (server) => ({ ...server, ...server.as(keys.stdout.trim()) });
  const peer = async (name) => ({
    ...(await rig.listen([script(name)], { DATABASE_URL: peersUrl })),
    key: null,
  });
  return {
    uncached: withKey(await rig.serve({ ...env, MARQUEE_CACHE: 'off' })),
    cached: withKey(await rig.serve(env)),
    postgraphile: await peer('postgraphile'),
    plain: await peer('plain'),
    byHand: await peer('by-hand'),
  };
}

async function checkSameData(servers, workload) {
  for (const variables of workload.variables.slice(0, 100)) {
    const answers = await Promise.all(
      Object.entries(servers).map(([name, server]) => server.get(workload[name], variables)),
    );
    for (const answer of answers) assert.deepEqual(answer.movie ?? answer, answers[0]);
    assert.ok(answers[0].name ?? answers[0].title ?? answers[0].nodes.length >= 20);
  }
}

/** A server that sends Marquee's own answers to a workload, and does nothing else. */
async function startBare(rig, marquee, workload) {
  const bodies = workload.variables.map(requestsFor(workload, 'marquee'));
  const pairs = await Promise.all(
    bodies.map(async (body) => [body, await (await marquee.post(body)).text()]),
  );
  writeFileSync(`${rig.folder}/answers.json`, JSON.stringify(pairs));
  return rig.listen([script('bare'), 'answers.json'], {});
}

async function cacheHits(marquee) {
  return Number(/^marquee_cache_hits_total (\d+)/m.exec(await (await marquee.fetch('/metrics')).text())[1]);
}

async function measure(rig, names) {
  const { uncached, cached, byHand, ...others } = await startServers(rig);
  const workloads = workloadsFor((await uncached.sql('SELECT id FROM food ORDER BY id')).map(({ id }) => id));
  const results = [];
  for (const name of names) {
    const workload = workloads[name === SLOW_FLUSH ? 'create' : name];
    const servers = workload.byHand
      ? { marquee: uncached, ...others, byHand }
      : { marquee: cached, ...others };
    await checkSameData(servers, workload);
    if (name === 'cached') servers.bare = await startBare(rig, cached, workload);
    const requests = Object.fromEntries(
      Object.keys(servers).map((each) => [each, requestsFor(workload, each)]),
    );
    await warmUp(servers, requests);
    const rows = [];
    for (const connections of [16, 1]) {
      const hitsBefore = await cacheHits(servers.marquee);
      const [own, ...theirs] = await compare(servers, requests, connections);
      const fromCache = round(((await cacheHits(servers.marquee)) - hitsBefore) / own.requests);
      rows.push({ ...own, fromCache }, ...theirs);
    }
    console.log(`\n${name}: each ratio is Marquee's rate over that server's`);
    console.table(rows);
    results.push(...rows.map((row) => ({ workload: name, ...row })));
  }
  await Promise.all([uncached, cached, byHand, ...Object.values(others)].map(({ run }) => run.stop()));
  return results;
}

export default async function peers(rig, only) {
  const isWanted = (name) => !only || only.split(',').includes(name);
  const names = Object.keys(workloadsFor([])).filter(isWanted);
  const results = names.length > 0 ? await measure(rig, names) : [];
  if (isWanted(SLOW_FLUSH))
    results.push(...(await withRig((slow) => measure(slow, [SLOW_FLUSH]), { hasSlowFlush: true })));
  const headline = results.filter(
    ({ server, connections }) => server === 'postgraphile' && connections === 16,
  );
  return { ratios: Object.fromEntries(headline.map(({ workload, ratio }) => [workload, ratio])), results };
}
