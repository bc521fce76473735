import { GraphQLDirective, GraphQLError, GraphQLSchema } from 'graphql';
import { useErrorHandler } from 'graphql-yoga';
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

test('a plugin gets the cause of a masked error, and the client does not', async () => {
  const cause = new TypeError('secret');
  const fail = () => {
    throw cause;
  };
  const schema = ({ builder }) => {
    const field = (t, more) => t.int({ nullable: true, resolve: fail, ...more });
    builder.queryField('broken', field);
    builder.mutationField('broken', field);
    builder.subscriptionFields((t) => ({
      inEvent: field(t, {
        async *subscribe() {
          yield 1;
        },
      }),
      inSource: field(t, {
        subscribe: () => ({ [Symbol.asyncIterator]: () => ({ next: async () => fail() }) }),
      }),
      atStart: field(t, { subscribe: fail }),
    }));
  };
  const seen = [];
  const plugins = [useErrorHandler(({ errors }) => seen.push(...errors.map((error) => error.originalError)))];
  const api = await startApi({ logLevel: 'silent', config: { schema, plugins } });
  const expectMasked = (answer) => {
    expect(JSON.stringify(answer)).toContain('INTERNAL_SERVER_ERROR');
    expect(JSON.stringify(answer)).not.toMatch(/secret|TypeError/);
    expect(seen.splice(0).map((error) => error === cause)).toEqual([true]);
  };

  for (const ask of await routesOf(api)) expectMasked(await ask({ query: '{ broken }' }));
  expectMasked(await api.ask('mutation { broken }'));
  for (const open of Object.values(transports)) {
    for (const name of ['inEvent', 'inSource', 'atStart']) {
      const stream = open(api, `subscription { ${name} }`);
      await expect.poll(() => stream.end).toBeDefined();
      expectMasked(stream.results);
    }
  }
});

test('a plugin gets the cause of an error in an event that subscribers share', async () => {
  const seen = [];
  const plugins = [useErrorHandler(({ errors }) => seen.push(errors[0].originalError.message))];
  const api = await startApi({ logLevel: 'silent', config: { plugins } });
  const query = 'subscription { catalogChanged { item { ... on Movie { category { name } } } } }';
  const streams = times(2, () => transports.ws(api, query));
  await expectSubscriptions(api, 2);
  const { id } = await api.create('Category', { name: 'c' });
  await api.sql('ALTER TABLE category RENAME name TO secret');
  await api.create('Movie', movie('a', { categoryId: id }));
  await expect.poll(() => seen).toEqual(times(2, () => expect.stringContaining('does not exist')));
  await expect.poll(() => JSON.stringify(streams[1].results)).toContain('INTERNAL_SERVER_ERROR');
  expect(JSON.stringify(streams[1].results)).not.toContain('does not exist');
});

test('the start names each plugin that expects what Marquee does not do', async () => {
  const withDefer = {
    onSchemaChange({ schema, replaceSchema }) {
      const defer = new GraphQLDirective({ name: 'defer', locations: ['INLINE_FRAGMENT'] });
      const directives = [...schema.getDirectives(), defer];
      if (!schema.getDirective('defer'))
        replaceSchema(new GraphQLSchema({ ...schema.toConfig(), directives }));
    },
  };
  const withEndpoint = { onPluginInit: ({ addPlugin }) => addPlugin({ onRequest() {} }) };
  class ForApollo {
    requestDidStart() {}
  }
  const working = [useErrorHandler(() => {}), { onResponse() {}, onDispose() {}, online: true }, false];
  const noticesOf = async (plugins) =>
    (await startApi({ config: { plugins } })).gateway.notices.filter((notice) => /plugin/i.test(notice));

  expect(await noticesOf(working)).toEqual([]);
  expect(
    await noticesOf([withDefer, withEndpoint, { onResolverCalled() {} }, new ForApollo(), useErrorHandler]),
  ).toEqual([
    expect.stringMatching(/^plugins\[1\] .* only for \/graphql/),
    expect.stringMatching(/^plugins\[2\] .*onResolverCalled/),
    expect.stringMatching(/^plugins\[3\] .*requestDidStart/),
    expect.stringMatching(/^plugins\[4\] is a function/),
    expect.stringContaining('@defer'),
  ]);
});
