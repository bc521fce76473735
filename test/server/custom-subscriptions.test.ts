import { EventEmitter, on } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { expect, onTestFinished, test } from 'vitest';
import { movie } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { CATALOG_CHANGED, eventsOf, expectSubscriptions, transports } from '../support/streams.js';

/** Subscribes by Apollo's multipart protocol. */
function apollo({ url, key }, query) {
  const link = new HttpLink({
    uri: `${url}/graphql`,
    headers: key ? { authorization: `Bearer ${key}` } : {},
  });
  const stream = { results: [] };
  const subscription = new ApolloClient({ link, cache: new InMemoryCache() })
    .subscribe({ query: gql(query), fetchPolicy: 'no-cache' })
    .subscribe({
      next: ({ data, error }) => stream.results.push(error ? { errors: error.errors ?? [error] } : { data }),
      complete: () => Object.assign(stream, { end: 'complete' }),
    });
  stream.stop = () => subscription.unsubscribe();
  onTestFinished(stream.stop);
  return stream;
}

const withSource = (subscribe) => ({
  schema: ({ builder }) =>
    builder.subscriptionField('ticks', (t) =>
      t.string({ args: { fail: t.arg.boolean() }, subscribe, resolve: (tick) => String(tick) }),
    ),
});
const ALL = [transports.sse, transports.ws, apollo];

test("Apollo Client's HttpLink gets each event as it happens, and a refusal", async () => {
  const api = await startApi();
  const stream = apollo(api, CATALOG_CHANGED);
  await expectSubscriptions(api, 1);
  for (const [index, title] of ['é', 'a\r\n--graphql--'].entries()) {
    await api.sql("INSERT INTO movie (title, director) VALUES ($1, 'b')", [title]);
    await expect.poll(() => eventsOf(stream)[index]?.item.displayName).toBe(title);
  }
  stream.stop();
  await expectSubscriptions(api, 0);
  const refused = apollo(api.as(null), 'subscription { messageChanged { id } }');
  await expect
    .poll(() => refused.results)
    .toMatchObject([{ errors: [{ extensions: { code: 'UNAUTHENTICATED' } }] }]);
});

test('a custom subscription sends what its generator yields, and then completes or tells of its failure', async () => {
  const config = withSource(async function* (_root, { fail }) {
    yield* [1, 2];
    if (fail) throw new Error('secret');
  });
  const api = await startApi({ logLevel: 'silent', config });
  const ticks = [{ data: { ticks: '1' } }, { data: { ticks: '2' } }];
  for (const open of ALL) {
    const [whole, failed] = [
      open(api, 'subscription { ticks }'),
      open(api, 'subscription { ticks(fail: true) }'),
    ];
    await expect.poll(() => [whole.end, whole.results]).toEqual(['complete', ticks]);
    await expect.poll(() => failed.end).toBeDefined();
    expect(failed.results).toMatchObject([...ticks, { errors: [{ message: 'Unexpected error.' }] }]);
  }
  await expectSubscriptions(api, 0);
});

test("a custom subscription's source is closed when its client leaves", async () => {
  const emitter = new EventEmitter();
  const api = await startApi({ config: withSource(() => on(emitter, 'tick')) });
  const streams = ALL.map((open) => open(api, 'subscription { ticks }'));
  await expectSubscriptions(api, 3);
  emitter.emit('tick', 7);
  await expect.poll(() => streams.flatMap(eventsOf)).toEqual(['7', '7', '7']);
  for (const stream of streams) stream.stop();
  await expect.poll(() => emitter.listenerCount('tick')).toBe(0);
});

test('a custom source can read records after the time that a query has', async () => {
  const config = withSource(async function* (_root, _args, { records }) {
    await sleep(1200);
    yield (await records.Movie.list({}))[0].title;
  });
  const api = await startApi({ statementTimeoutSeconds: 1, config });
  await api.create('Movie', movie('a'));
  const stream = transports.ws(api, 'subscription { ticks }');
  await expect.poll(() => stream.results).toEqual([{ data: { ticks: 'a' } }]);
});
