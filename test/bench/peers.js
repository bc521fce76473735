import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { compare } from './compare.js';
import { load } from './load.js';
import { CLI } from './rig.js';
import { workloadsFor } from './workloads.js';

const WARM_SECONDS = 3;
const script = (name) => fileURLToPath(new URL(`${name}.js`, import.meta.url));

async function startServers(rig) {
  // Logs, scopes, limits and the rate limiter are all on. Only the limiter's number is raised.
  const env = {
    DATABASE_URL: await rig.newDatabase(),
    MARQUEE_LOG_LEVEL: 'info',
    MARQUEE_KEY_REQUESTS_PER_MINUTE: '1000000000',
  };
  await (await rig.serve(env, '--sample')).run.stop();
  const uncached = await rig.serve({ ...env, MARQUEE_CACHE: 'off' });
  const keys = rig.launch([CLI, 'keys', 'create', 'bench', '--scopes', 'catalog:write'], env);
  await keys.exited;
  // Lists as plain arrays, which is PostGraphile's lighter form.
  await uncached.sql("COMMENT ON TABLE measure IS '@behavior +list -connection'");
  await uncached.sql('VACUUM ANALYZE');
  const withKey = (server) => ({ ...server, ...server.as(keys.stdout.trim()) });
  const peer = async (name) => ({
    ...(await rig.listen([script(name)], { DATABASE_URL: env.DATABASE_URL })),
    key: null,
  });
  return {
    uncached: withKey(uncached),
    cached: withKey(await rig.serve(env)),
    postgraphile: await peer('postgraphile'),
    plain: await peer('plain'),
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

export default async function peers(rig, only) {
  const { uncached, cached, postgraphile, plain } = await startServers(rig);
  const ids = (await uncached.sql('SELECT id FROM food ORDER BY id')).map(({ id }) => id);
  const results = [];
  for (const [name, workload] of Object.entries(workloadsFor(ids))) {
    if (only && !only.split(',').includes(name)) continue;
    const servers = { marquee: name === 'cached' ? cached : uncached, postgraphile, plain };
    await checkSameData(servers, workload);
    const bodiesFor = (server) =>
      workload.variables.map((variables) =>
        JSON.stringify({ query: workload[server] ?? workload.marquee, variables }),
      );
    if (name === 'cached') {
      const pairs = await Promise.all(
        bodiesFor('marquee').map(async (body) => [body, await (await cached.post(body)).text()]),
      );
      writeFileSync(`${rig.folder}/answers.json`, JSON.stringify(pairs));
      servers.bare = await rig.listen([script('bare'), 'answers.json'], {});
    }
    for (const [server, client] of Object.entries(servers))
      await load(client, bodiesFor(server), 16, WARM_SECONDS);
    const rows = [...(await compare(servers, bodiesFor, 16)), ...(await compare(servers, bodiesFor, 1))];
    console.log(`\n${name}: each ratio is Marquee's rate over that server's`);
    console.table(rows);
    results.push(...rows.map((row) => ({ workload: name, ...row })));
  }
  const headline = results.filter(
    ({ server, connections }) => server === 'postgraphile' && connections === 16,
  );
  return { ratios: Object.fromEntries(headline.map(({ workload, ratio }) => [workload, ratio])), results };
}
