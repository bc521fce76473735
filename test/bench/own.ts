// Sets a kind from the config beside the built-in one that it copies, in one gateway and over the same rows.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { compare, warmUp } from './compare.js';
import { requestsFor } from './workloads.js';

const ROWS = 20_000;
const CONFIG = `import { date, number, text } from '${new URL('../../dist/index.js', import.meta.url)}';
export default { kinds: { Film: { fields: {
  title: text({ required: true, max: 200, search: true, index: true }),
  director: text({ required: true, max: 200, search: true }),
  releaseDate: date({ index: true }),
  runtimeMinutes: number({ whole: true, min: 0, max: 1000000 }),
  rating: number({ min: 0, max: 10, index: true }),
  synopsis: text({ search: true }),
} } } };`;

const FIELDS = 'title director releaseDate rating';
const PAGE = `nodes { ${FIELDS} category { name } }`;
/** Each gives the selection for a kind, and its variable for one of the rows. */
const WORKLOADS = {
  byId: ['ID', (noun) => `${noun}(id: $value) { ${FIELDS} }`, ({ id }) => id],
  page: [
    'String',
    (noun) => `${noun}s(where: { title: { gte: $value } }, orderBy: { field: TITLE }) { ${PAGE} }`,
    ({ title }) => title,
  ],
  filtered: [
    'String',
    (noun) =>
      `${noun}s(where: { director: { eq: $value } }, orderBy: { field: TITLE }, first: 20) { totalCount ${PAGE} }`,
    ({ director }) => director,
  ],
  search: [
    'String',
    (noun) => `${noun}s(search: $value, orderBy: { field: TITLE }, first: 20) { ${PAGE} }`,
    ({ title }) => title.slice(0, 3),
  ],
  create: [
    'String',
    (noun) =>
      `create${noun[0].toUpperCase()}${noun.slice(1)}(input: { title: $value, director: "Someone" }) { ${FIELDS} }`,
    ({ title }) => title,
  ],
};

async function startGateway(rig) {
  writeFileSync(`${rig.folder}/marquee.config.mjs`, CONFIG);
  const api = await rig.serve({
    DATABASE_URL: await rig.newDatabase(),
    MARQUEE_CACHE: 'off',
    MARQUEE_RATE_LIMIT: 'off',
  });
  await api.sql("INSERT INTO category (name) SELECT 'Genre ' || n FROM generate_series(0, 19) n");
  for (const table of ['movie', 'film'])
    await api.sql(`
      INSERT INTO ${table} (title, director, release_date, rating, category_id)
      SELECT md5(n::text), 'Director ' || n % 200, date '1950-01-01' + n, n % 100 / 10.0, category.id
      FROM generate_series(1, ${ROWS}) n JOIN category ON category.name = 'Genre ' || n % 20 ORDER BY n`);
  await api.sql('VACUUM ANALYZE');
  return api;
}

export default async function own(rig, only) {
  const api = await startGateway(rig);
  const sampleOf = (table) =>
    api.sql(`SELECT id, title, director FROM ${table} ORDER BY md5(title) LIMIT 2000`);
  const rows = { film: await sampleOf('film'), movie: await sampleOf('movie') };
  const results = [];
  for (const [workload, [type, selection, valueIn]] of Object.entries(WORKLOADS)) {
    if (only && !only.split(',').includes(workload)) continue;
    const queryFor = (noun) =>
      `${workload === 'create' ? 'mutation' : 'query'} ($value: ${type}!) { ${selection(noun)} }`;
    const requestsOf = (noun) =>
      requestsFor(
        { [noun]: queryFor(noun), variables: rows[noun].map((row) => ({ value: valueIn(row) })) },
        noun,
      );
    const requests = { film: requestsOf('film'), movie: requestsOf('movie') };
    const answer = (noun) => api.get(queryFor(noun), { value: valueIn(rows[noun][0]) });
    assert.deepEqual(await answer('film'), await answer('movie'));
    await warmUp({ film: api, movie: api }, requests);
    const [film, movie] = await compare({ film: api, movie: api }, requests, 16);
    const { ratio, lowest, highest } = movie;
    results.push({ workload, own: film.perSecond, builtIn: movie.perSecond, ratio, lowest, highest });
  }
  console.log(
    "Requests a second at 16 connections. Each ratio is the own kind's rate over the built-in one's",
  );
  console.table(results);
  return results;
}
