// What a field of the config's own learns of its caller, or of the request, never reaches another caller.
import { expect, test } from 'vitest';
import { dateTime } from '../../src/index.js';
import { product } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { startWithTokens } from '../support/owners.js';
import { begin } from '../support/sessions.js';
import { eventsOf, expectSubscriptions, metric, transports } from '../support/streams.js';

const cacheable = (resolve) => (t) => t.string({ nullable: true, extensions: { cacheable: true }, resolve });

function schema({ builder, types }) {
  builder.queryField(
    'report',
    cacheable((_root, _args, { caller }) => (caller.can('reports:read') ? 'Profit' : null)),
  );
  builder.queryField(
    'language',
    cacheable((_root, _args, { request }) => request.headers.get('accept-language')),
  );
  builder.interfaceField(
    types.CatalogItem,
    'reader',
    cacheable((_item, _args, { caller }) => caller.subject),
  );
  builder.interfaceField(
    types.CatalogItem,
    'shelf',
    cacheable(async ({ categoryId }, _args, { records }) => (await records.Category.get(categoryId)).name),
  );
  let calls = 0;
  builder.objectField(types.Product, 'displayName', (t) =>
    t.string({ resolve: ({ name }) => `${name} ${++calls}` }),
  );
}

const WAYS = [
  ['without plugins', {}],
  ['with a plugin', { plugins: [{}] }],
];

test.each(WAYS)(
  '%s, a scope that no kind names keeps answers apart, and those who are alike share one',
  async (_way, more) => {
    const { api, signIn } = await startWithTokens({ schema, ...more });
    const [ann, bob, cy] = await Promise.all([
      signIn('ann', { scope: 'reports:read' }),
      signIn('bob'),
      signIn('cy', { scope: 'reports:read x' }),
    ]);
    const answers = [];
    for (const client of [ann, bob, cy, api.as(null), ann]) answers.push(await client.get('{ report }'));
    expect(answers).toEqual(['Profit', null, 'Profit', null, 'Profit']);
    expect(await metric(api, 'cache_hits_total')).toBe(3);
  },
);

test.each(WAYS)('%s, a resolver gets each request, and its answer is not kept', async (_way, more) => {
  const { api } = await startWithTokens({ schema, ...more });
  for (const language of ['fr', 'de', 'it']) {
    const response = await api.post({ query: '{ language }' }, { 'accept-language': language });
    expect(await response.json()).toEqual({ data: { language } });
  }
});

test.each(['resolveType', 'isTypeOf'])(
  'an answer is not kept if %s has read the request, but is if it has read only the caller',
  async (way) => {
    const isPartner = ({ byHeader }, context) =>
      (byHeader ? context.request.headers.get('x-who') : context.caller.subject) === 'ann';
    function deals({ builder }) {
      const types = ['Partner', 'Guest'].map((name) =>
        builder.objectRef(name).implement({
          ...(way === 'isTypeOf' && { isTypeOf: (...args) => isPartner(...args) === (name === 'Partner') }),
          fields: (t) => ({ text: cacheable(() => name)(t) }),
        }),
      );
      const resolveType = (...args) => (isPartner(...args) ? 'Partner' : 'Guest');
      const type = builder.unionType('Deal', { types, ...(way === 'resolveType' && { resolveType }) });
      builder.queryField('deal', (t) =>
        t.field({
          type,
          args: { byHeader: t.arg.boolean() },
          extensions: { cacheable: true },
          resolve: (_root, args) => args,
        }),
      );
    }
    const { api, signIn } = await startWithTokens({ schema: deals, plugins: [{}] });
    const hits = [];
    for (const byHeader of [true, false]) {
      const query = `{ deal(byHeader: ${byHeader}) { __typename } }`;
      const names = [];
      for (const who of ['ann', 'bob', 'ann']) {
        const response = await (await signIn(who)).post({ query }, { 'x-who': who });
        names.push((await response.json()).data.deal.__typename);
      }
      expect(names).toEqual(['Partner', 'Guest', 'Partner']);
      hits.push(await metric(api, 'cache_hits_total'));
    }
    expect(hits).toEqual([0, 1]);
  },
);

test('what a resolver answers in place of a read that failed is not kept', async () => {
  const stock = cacheable((_root, _args, { records }) => records.Product.count().catch(() => 'unknown'));
  const api = await startApi({
    statementTimeoutSeconds: 1,
    config: { schema: ({ builder }) => builder.queryField('stock', stock) },
  });
  const blocker = await begin(api.databaseUrl, 'LOCK product');
  expect(await api.get('{ stock }')).toBe('unknown');
  await blocker.query('COMMIT');
  expect(await api.get('{ stock }')).toBe('0');
});

test.each(WAYS)(
  "%s, a field on an interface is each caller's own, and follows what it reads",
  async (_way, more) => {
    const { api, signIn } = await startWithTokens({ schema, ...more });
    const callers = [await signIn('ann'), await signIn('bob')];
    const streams = callers.map((client) =>
      transports.ws(client, 'subscription { catalogChanged { item { reader } } }'),
    );
    await expectSubscriptions(api, 2);
    const category = await api.create('Category', { name: 'Old' });
    const { id } = await api.create('Product', product('a', { categoryId: category.id }));
    await expect.poll(() => streams.flatMap(eventsOf).map(({ item }) => item.reader)).toEqual(['ann', 'bob']);

    const ask = (client, field) => client.get(`{ node(id: "${id}") { ... on CatalogItem { ${field} } } }`);
    for (const [index, reader] of ['ann', 'bob'].entries())
      expect(await ask(callers[index], 'reader')).toEqual({ reader });
    expect(await ask(api, 'shelf')).toEqual({ shelf: 'Old' });
    await api.update('Category', category.id, { name: 'New' });
    expect(await ask(api, 'shelf')).toEqual({ shelf: 'New' });
    // It replaces the interface's field, and does not say that it may be cached.
    expect(await ask(api, 'displayName')).not.toEqual(await ask(api, 'displayName'));
  },
);

test('a rule that holds the exact time keeps only the answers that read its kind out of the cache', async () => {
  let ticks = 0;
  const read = () => ({ endsAt: { gt: new Date(Date.now() + ticks++) } });
  const { api } = await startWithTokens({
    kinds: { Offer: { fields: { endsAt: dateTime() }, rows: { read } } },
  });
  const hits = [];
  for (const list of ['offers', 'offers', 'movies', 'movies']) {
    await api.as(null).count(list);
    hits.push(await metric(api, 'cache_hits_total'));
  }
  expect(hits).toEqual([0, 0, 0, 1]);
});

test("a subscription's own source reads under the rules as they are by then", async () => {
  let isOpen = true;
  const counts = (t) =>
    t.int({
      async *subscribe(_root, _args, { records }) {
        yield await records.Product.count();
        isOpen = false;
        yield await records.Product.count();
      },
      resolve: (count) => count,
    });
  const { api } = await startWithTokens({
    kinds: { Product: { rows: { read: () => isOpen } } },
    schema: ({ builder }) => builder.subscriptionField('counts', counts),
  });
  await api.create('Product', product('a'));
  const stream = transports.sse(api.as(null), 'subscription { counts }');
  await expect.poll(() => eventsOf(stream)).toEqual([1, 0]);
});
