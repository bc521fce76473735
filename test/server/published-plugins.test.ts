import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { useOpenTelemetry } from '@envelop/opentelemetry';
import { usePersistedOperations } from '@graphql-yoga/plugin-persisted-operations';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { parse } from 'graphql';
import { expect, onTestFinished, test } from 'vitest';
import { movie } from '../support/client.js';
import { blocksOf } from '../support/docs.js';
import { startApi } from '../support/gateway.js';
import { byGet, byPost, socketRoute } from '../support/routes.js';
import { CATALOG_CHANGED, expectSubscriptions, metric, transports } from '../support/streams.js';

const COUNT = 'query Count { movies { totalCount } }';
const NONE = { data: { movies: { totalCount: 0 } } };
const byId = (sha256Hash) => ({ query: '', extensions: { persistedQuery: { version: 1, sha256Hash } } });
const routesOf = async (api) => [
  (body) => byPost(api, body),
  (body) => byGet(api, body),
  await socketRoute(api),
];

test('only trusted documents run, by every transport', async () => {
  const documents = { text: COUNT, parsed: parse(COUNT, { noLocation: true }), watch: CATALOG_CHANGED };
  const plugins = [usePersistedOperations({ getPersistedOperation: (id) => documents[id] })];
  const api = await startApi({ config: { plugins } });
  for (const route of await routesOf(api)) {
    const ask = async (request) => JSON.parse((await route(request)).text);
    expect([await ask(byId('text')), await ask(byId('parsed'))]).toEqual([NONE, NONE]);
    expect((await ask({ query: COUNT })).errors).toMatchObject([{ message: 'PersistedQueryOnly' }]);
    expect((await ask(byId('other'))).errors).toMatchObject([{ message: 'PersistedQueryNotFound' }]);
  }
  for (const open of Object.values(transports)) {
    const [refused, trusted] = [open(api, CATALOG_CHANGED), open(api, '', byId('watch'))];
    await expect.poll(() => refused.end).toBe('refused');
    await expectSubscriptions(api, 1);
    await api.sql("INSERT INTO movie (title, director) VALUES ('a', 'b')");
    await expect
      .poll(() => trusted.results)
      .toMatchObject([{ data: { catalogChanged: { action: 'CREATED' } } }]);
    trusted.stop();
    await expectSubscriptions(api, 0);
  }
});

test.each([false, true])(
  'OpenTelemetry has a span for each operation, with resolvers: %s',
  async (resolvers) => {
    const exporter = new InMemorySpanExporter();
    const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
    const api = await startApi({ config: { plugins: [useOpenTelemetry({ resolvers }, provider)] } });
    const spans = (name) => exporter.getFinishedSpans().filter((span) => span.name === name);
    for (const route of await routesOf(api))
      expect(JSON.parse((await route({ query: COUNT })).text)).toEqual(NONE);
    await expect.poll(() => spans('query.Count')).toHaveLength(3);
    expect(spans('Query.movies')).toHaveLength(resolvers ? 3 : 0);
    expect(await metric(api, 'cache_hits_total')).toBe(resolvers ? 0 : 2);

    const stream = transports.ws(api, 'subscription Watch { catalogChanged { action } }');
    await expectSubscriptions(api, 1);
    await api.create('Movie', movie('a'));
    await expect.poll(() => stream.results).toHaveLength(1);
    stream.stop();
    await expect.poll(() => spans('subscription.Watch')).toHaveLength(1);
    expect(spans('mutation.anonymous')).toHaveLength(1);
    expect(spans('CatalogChange.action').map(({ parentSpanContext }) => parentSpanContext.spanId)).toEqual(
      resolvers ? [spans('subscription.Watch')[0].spanContext().spanId] : [],
    );
  },
);

test('the config in docs/model/plugins.md does what the page says', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'marquee-plugins-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [{ file, code }] = blocksOf('docs/model/plugins.md');
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  writeFileSync(
    join(folder, file),
    code.replace("'marquee'", JSON.stringify(resolve('src/config/config.ts'))),
  );
  const api = await startApi({ config: (await import(join(folder, file))).default });

  const response = await api.as(null).post({ extensions: byId('count').extensions });
  expect([await response.json(), response.headers.get('x-shop')]).toEqual([NONE, 'books']);
  expect(await api.ask(COUNT)).toEqual(NONE);
  for (const headers of [{}, { authorization: '' }, { authorization: 'Bearer wrong' }])
    expect(await (await api.as(null).post({ query: COUNT }, headers)).json()).not.toHaveProperty('data');
});
