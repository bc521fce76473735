import { GraphQLError } from 'graphql';
import { expect, test } from 'vitest';
import { runCounts } from '../../src/server/operations/execute.js';
import { movie, times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { byGet, byPost, socketRoute, warm } from '../support/routes.js';
import { CATALOG_CHANGED, expectSubscriptions, metric, transports } from '../support/streams.js';

const TITLES = { query: '{ movies { nodes { title } } }' };
const BEFORE = ['onRequest', 'onParams', 'onParse', 'onValidate', 'onContextBuilding'];
const AFTER = ['onExecutionResult', 'onResultProcess', 'onResponse'];

/** Functions that ask by each transport, and give the parsed answer. */
async function routesOf(api) {
  const routes = [
    (request) => byPost(api, request),
    (request) => byGet(api, request),
    await socketRoute(api),
  ];
  return routes.map((route) => async (request) => JSON.parse((await route(request)).text));
}

function recorder() {
  const seen = [];
  const note = (name) => () => void seen.push(name);
  const plugin = Object.fromEntries([...BEFORE, ...AFTER].map((name) => [name, note(name)]));
  plugin.onExecute = () => ({ onExecuteDone: note('onExecuteDone') });
  plugin.onSubscribe = () => ({
    onSubscribeResult: () => ({ onNext: note('onNext'), onEnd: note('onEnd') }),
  });
  return { plugin, take: () => seen.splice(0) };
}

test.each([
  ['cached', true],
  ['compiled', false],
])('every hook sees a %s query, by every transport', async (_name, cache) => {
  const { plugin, take } = recorder();
  const api = await startApi({ cache, config: { plugins: [plugin] } });
  await warm(api, TITLES);
  const shortcuts = () => (cache ? metric(api, 'cache_hits_total') : runCounts.compiled);
  const before = await shortcuts();
  for (const ask of await routesOf(api)) {
    take();
    expect(await ask(TITLES)).toEqual({ data: { movies: { nodes: [] } } });
    expect(take()).toEqual([...BEFORE, 'onExecuteDone', ...AFTER]);
  }
  expect((await shortcuts()) - before).toBe(3);
});

test('every hook sees a subscription, its events and its end', async () => {
  const { plugin, take } = recorder();
  const api = await startApi({ config: { plugins: [plugin] } });
  for (const open of Object.values(transports)) {
    const stream = open(api, CATALOG_CHANGED);
    await expectSubscriptions(api, 1);
    await api.sql("INSERT INTO movie (title, director) VALUES ('a', 'b')");
    await expect.poll(() => stream.results).toHaveLength(1);
    stream.stop();
    await expectSubscriptions(api, 0);
    expect(take()).toEqual([...BEFORE, ...AFTER, 'onNext', 'onEnd']);
  }
});

test('a plugin that changes a result or an event in place changes nothing for others', async () => {
  const shout = (item, { contextValue: { params } }) => {
    if (params.extensions?.loud) item.title += '!';
  };
  const plugin = {
    onExecute: ({ args }) => ({ onExecuteDone: ({ result }) => shout(result.data.movies?.nodes[0], args) }),
    onSubscribe: ({ args }) => ({
      onSubscribeResult: () => ({ onNext: ({ result }) => shout(result.data.catalogChanged.item, args) }),
    }),
  };
  const api = await startApi({ config: { plugins: [plugin] } });
  const loud = { extensions: { loud: true } };
  const query = 'subscription { catalogChanged { item { ... on Movie { title } } } }';
  const streams = [loud, {}, loud].map((more) => transports.ws(api, query, more));
  await expectSubscriptions(api, 3);
  await api.create('Movie', movie('a'));
  await expect
    .poll(() => streams.map(({ results }) => results[0]?.data.catalogChanged.item.title))
    .toEqual(['a!', 'a', 'a!']);

  const ask = async (more) =>
    (await (await api.post({ ...TITLES, ...more })).json()).data.movies.nodes[0].title;
  expect(await Promise.all([loud, {}, loud, {}].map(ask))).toEqual(['a!', 'a', 'a!', 'a']);
  expect([await ask(loud), await ask({})]).toEqual(['a!', 'a']);
  expect(await metric(api, 'cache_hits_total')).toBeGreaterThan(0);
});

test('plugins see the headers and the caller, add to the context, and set headers', async () => {
  const plugin = {
    onContextBuilding: ({ context: { request, caller }, extendContext }) =>
      extendContext({ greeting: `${request.headers.get('x-name')} ${caller.can('admin')}` }),
    onResponse({ response: { headers } }) {
      headers.set('vary', 'X-Name');
      for (const cookie of ['a=1', 'b=2']) headers.append('set-cookie', cookie);
    },
  };
  const schema = ({ builder }) =>
    builder.queryField('greeting', (t) => t.string({ resolve: (_root, _args, { greeting }) => greeting }));
  const api = await startApi({ config: { schema, plugins: [plugin] } });
  const request = { query: '{ greeting }' };
  for (const name of ['Ann', 'Bo']) {
    const response = await api.as(null).post(request, { 'x-name': name });
    expect((await response.json()).data.greeting).toBe(`${name} false`);
    expect(response.headers.getSetCookie()).toEqual(['a=1', 'b=2']);
    expect(response.headers.get('vary')).toMatch(/Authorization, X-Name$/);
  }
  expect((await (await socketRoute(api, { 'x-name': 'Cy' }))(request)).text).toContain('"Cy true"');
  const stream = await api.post({ query: CATALOG_CHANGED }, { accept: 'text/event-stream' });
  expect(stream.headers.getSetCookie()).toHaveLength(2);
  await stream.body.cancel();
});

test('a plugin can refuse by any transport, and what it throws by accident is masked', async () => {
  const fail = ({ extensions }, hook) => {
    if (extensions?.crash === hook) throw new Error('secret');
    if (extensions?.refuse === hook) throw new GraphQLError('No.');
  };
  const hooks = ['onParse', 'onContextBuilding', 'onExecute'];
  const plugin = {
    ...Object.fromEntries(hooks.map((hook) => [hook, ({ context }) => fail(context.params, hook)])),
    onParams: ({ params }) => fail(params, 'onParams'),
    onRequest({ request, endResponse, fetchAPI }) {
      if (request.headers.has('x-banned')) endResponse(new fetchAPI.Response('Banned.', { status: 403 }));
    },
    onValidate({ context, addValidationRule }) {
      if (!context.caller.id)
        addValidationRule((rules) => ({ Document: () => rules.reportError(new GraphQLError('Sign in.')) }));
    },
    onSubscribe: ({ context }) => ({ onSubscribeResult: () => fail(context.params, 'onSubscribeResult') }),
  };
  const api = await startApi({ logLevel: 'silent', config: { plugins: [plugin] } });
  for (const ask of await routesOf(api)) {
    expect(await ask(TITLES)).toHaveProperty('data');
    for (const hook of ['onParams', ...hooks]) {
      expect((await ask({ ...TITLES, extensions: { refuse: hook } })).errors, hook).toEqual([
        { message: 'No.', extensions: { code: 'BAD_REQUEST' } },
      ]);
      expect((await ask({ ...TITLES, extensions: { crash: hook } })).errors, hook).toEqual([
        {
          message: 'Unexpected error.',
          extensions: { code: 'INTERNAL_SERVER_ERROR', requestId: expect.any(String) },
        },
      ]);
    }
  }
  for (const ask of await routesOf(api.as(null)))
    expect((await ask(TITLES)).errors).toMatchObject([{ message: 'Sign in.' }]);

  const banned = { 'x-banned': '1' };
  expect((await api.post(TITLES, banned)).status).toBe(403);
  expect(JSON.parse((await (await socketRoute(api, banned))(TITLES)).text).errors).toEqual([
    { message: 'Banned.', extensions: { code: 'FORBIDDEN' } },
  ]);
  const stream = transports.ws(api, CATALOG_CHANGED, { extensions: { crash: 'onSubscribeResult' } });
  await expect.poll(() => stream.end).toBe('refused');
  await expectSubscriptions(api, 0);
});

test('a wrapped resolver runs for each caller on a whole record, and the limits still hold', async () => {
  const plugin = {
    onSchemaChange({ schema }) {
      const fields = schema.getType('Movie').getFields();
      fields.synopsis.resolve = (record) => record.synopsis;
      fields.title.resolve = (record, _args, { params }) => {
        if (params.extensions?.refuse) throw new GraphQLError('No.');
        return `${record.director} ${params.extensions?.n}`;
      };
    },
  };
  const api = await startApi({ config: { plugins: [plugin] } });
  const query = 'subscription { catalogChanged { item { ... on Movie { title } } } }';
  const streams = times(2, (n) => transports.sse(api, query, { extensions: { n } }));
  await expectSubscriptions(api, 2);
  await api.create('Movie', movie('a', { synopsis: '.'.repeat(5000) }));
  await expect
    .poll(() => streams.map(({ results }) => results[0]?.data.catalogChanged.item.title))
    .toEqual(['Someone 0', 'Someone 1']);
  const [ask] = await routesOf(api);
  for (let n = 0; n < 12; n += 1)
    expect((await ask({ ...TITLES, extensions: { n } })).data.movies.nodes).toEqual([
      { title: `Someone ${n}` },
    ]);
  expect((await ask({ ...TITLES, extensions: { refuse: true } })).errors).toMatchObject([{ message: 'No.' }]);

  await api.sql(
    "INSERT INTO movie (title, director, synopsis) SELECT 'a', 'b', repeat('.', 10000) FROM generate_series(1, 20)",
  );
  const { message } = await api.error(`{ movies { nodes { ${times(500, (n) => `s${n}: synopsis`)} } } }`);
  expect(message).toMatch(/^An answer cannot have more than .* bytes/);
});
