import { print } from 'graphql';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { RUNS_BEFORE_COMPILING, runCounts } from '../../src/server/operations/execute.js';
import { movie, product, times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { byPost } from '../support/routes.js';

async function startWithMovie(options) {
  const api = await startApi({ cache: false, ...options });
  await api.create('Movie', movie('Star'));
  return api;
}

async function warm(api, query, variables) {
  for (let run = 0; run < RUNS_BEFORE_COMPILING; run += 1) await api.get(query, variables);
}

/** How many runs each engine makes during `work`. */
async function runsOf(work) {
  const { compiled, interpreted } = runCounts;
  await work();
  return { compiled: runCounts.compiled - compiled, interpreted: runCounts.interpreted - interpreted };
}

const COMPILED = { compiled: 1, interpreted: 0 };
const INTERPRETED = { compiled: 0, interpreted: 1 };

function patchField({ gateway }, type, name, changes) {
  const field = gateway.schema.getType(type).getFields()[name];
  Object.assign(field, changes({ ...field }));
}

test('a hot query drops a condition whose variable is left out', async () => {
  const api = await startWithMovie();
  const query = 'query($t:String){movies(where:{title:{contains:$t}}){totalCount}}';
  await warm(api, query, { t: 'x' });
  expect(await runsOf(async () => expect(await api.get(query)).toEqual({ totalCount: 1 }))).toEqual(COMPILED);
});

test('a hot query keeps a fragment in one place when it is left out in another', async () => {
  const api = await startWithMovie();
  const query =
    'query($x:Boolean!){a:movies{nodes{...F @include(if:$x)}} b:movies{nodes{...F}}} fragment F on Movie{title}';
  const whole = { nodes: [{ title: 'Star' }] };
  for (const x of [false, true]) await warm(api, query, { x });
  for (const x of [false, true]) {
    const data = { a: x ? whole : { nodes: [{}] }, b: whole };
    expect(await runsOf(async () => expect(await api.ask(query, { x })).toEqual({ data }))).toEqual(COMPILED);
  }
});

test.each([
  ['at the root', '{ movies @skip(if: true) { totalCount } }', {}],
  [
    'under an interface',
    '{ search(text: "star") { nodes { ... on Food { name } } } }',
    { search: { nodes: [{}] } },
  ],
])('a hot query may select nothing %s', async (_where, query, data) => {
  const api = await startWithMovie();
  for (let run = 0; run < RUNS_BEFORE_COMPILING; run += 1) await api.ask(query);
  expect(await runsOf(async () => expect(await api.ask(query)).toEqual({ data }))).toEqual(COMPILED);
});

test('a hot query names a required argument whose variable is null', async () => {
  const api = await startWithMovie();
  const query = 'query($t:String="star"){search(text:$t){totalCount}}';
  await warm(api, query);
  expect(await runsOf(() => api.get(query))).toEqual(COMPILED);
  expect(await api.faults(query, { t: null })).toEqual(['text REQUIRED']);
});

test.each(['__proto__', '__1', 'constructor', 'then', 'toJSON'])(
  '%s serves as an alias and as a variable, hot or cold',
  async (name) => {
    const api = await startWithMovie();
    for (const [query, answer] of [
      [`{ ${name}: movies { nodes { ${name}: title } } }`, `{"${name}":{"nodes":[{"${name}":"Star"}]}}`],
      [
        `query ($${name}: Int) { movies(first: $${name}) { nodes { title } } }`,
        '{"movies":{"nodes":[{"title":"Star"}]}}',
      ],
    ]) {
      for (let run = 0; run <= RUNS_BEFORE_COMPILING; run += 1)
        expect((await byPost(api, { query })).text).toBe(`{"data":${answer}}`);
    }
  },
);

test('a resolver is told the same of its field, hot or cold', async () => {
  const api = await startWithMovie();
  const told = [];
  patchField(api, 'Query', 'movies', ({ resolve }) => ({
    resolve(root, args, context, info) {
      const { fieldNodes, returnType, fragments, variableValues } = info;
      told.push(
        JSON.stringify([args, fieldNodes.map(print), returnType, Object.keys(fragments), variableValues.x]),
      );
      return resolve(root, args, context, info);
    },
  }));
  const query = `query ($x: Boolean = true) { m: movies(first: 1) { totalCount @skip(if: $x) } ...Told }
    fragment Told on Query { m: movies(first: 1) { pageCount } }`;
  await warm(api, query);
  expect(await runsOf(() => api.get(query))).toEqual(COMPILED);
  expect(told.at(-1)).toBe(told[0]);
});

test('a query with a custom field is never compiled, and the field gets whole rows', async () => {
  const api = await startWithMovie();
  patchField(api, 'Movie', 'displayName', () => ({
    extensions: { isCustom: true, reads: [] },
    resolve: (row) => row.director,
  }));
  const query = '{ movies { nodes { custom: displayName } } }';
  await warm(api, query);
  expect(
    await runsOf(async () => expect((await api.get(query)).nodes).toEqual([{ custom: 'Someone' }])),
  ).toEqual(INTERPRETED);
});

test.each([
  ['many fields', `{ movies { nodes { ${times(501, (n) => `t${n}: title`)} } } }`],
  ['fields that an interface multiplies', `{ node(id: "x") { ${times(100, (n) => `i${n}: id`)} } }`],
  ['a long alias', `{ movies { ${'a'.repeat(65)}: totalCount } }`],
  ['aliases that could be taken for a path', '{ a: movies { b: totalCount } b_a: movies { totalCount } }'],
])('a query with %s is not compiled', async (_what, query) => {
  const api = await startWithMovie();
  await warm(api, query);
  expect(await runsOf(() => api.get(query))).toEqual(INTERPRETED);
});

test('a hot query that times out runs once, and has the error of a cold one', async () => {
  const api = await startWithMovie({ statementTimeoutSeconds: 1 });
  const query = '{ slow: movies { totalCount } }';
  await warm(api, query);
  const blocker = new pg.Client(api.databaseUrl);
  await blocker.connect();
  onTestFinished(() => blocker.end());
  await blocker.query('BEGIN; LOCK movie');
  const cold = await byPost(api, { query: `${query} # cold` });
  expect(cold.text).toContain('LIMIT_EXCEEDED');
  expect(await runsOf(async () => expect(await byPost(api, { query })).toEqual(cold))).toEqual(COMPILED);
});

test('errors are listed in the order of the document and the rows, and not as they happen', async () => {
  const api = await startApi();
  await api.createMany('Product', [product('a'), product('b')]);
  const paths = async (query) => (await api.as(null).ask(query)).errors.map(({ path }) => path.join('.'));
  expect(await paths('{ products { nodes { actualCost } } customer(id: "x") { id } }')).toEqual([
    'products.nodes.0.actualCost',
    'products.nodes.1.actualCost',
    'customer',
  ]);
  expect(await paths('{ customer(id: "x") { id } customers { totalCount } }')).toEqual(['customers']);
});

test('of two faults that null the same part, the same one is named whichever table answers first', async () => {
  const api = await startApi();
  await api.create('Category', { name: 'c' });
  await api.create('Customer', { company: 'c' });
  const query = `{ customers { nodes { messages(first: -1) { totalCount } } }
    categories { nodes { movies(first: -1) { totalCount } } } }`;
  const blocker = new pg.Client(api.databaseUrl);
  await blocker.connect();
  onTestFinished(() => blocker.end());
  const answers = [];
  for (const table of ['customer', 'category']) {
    await blocker.query(`BEGIN; LOCK ${table}`);
    const asking = byPost(api, { query });
    await blocker.query('SELECT pg_sleep(0.3); ROLLBACK');
    answers.push((await asking).text);
  }
  expect(answers[0]).toContain('BAD_USER_INPUT');
  expect(answers[1]).toBe(answers[0]);
});

test('a hot query that is run again for its errors is counted against the limits once', async () => {
  const api = await startWithMovie();
  await api.sql('INSERT INTO product (sku, name, price) SELECT n, n, 1 FROM generate_series(1, 500) n');
  const query = `{ products(first: 500) { nodes { ${times(12, (n) => `c${n}: actualCost`)} } } }`;
  await warm(api, query);
  const runs = await runsOf(async () => expect((await api.as(null).ask(query)).errors).toHaveLength(6000));
  expect(runs).toEqual({ compiled: 1, interpreted: 1 });
});
