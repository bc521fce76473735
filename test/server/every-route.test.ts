// TEST_QUERIES=5000 tries more queries, and TEST_SEED other ones.
import { expect, test } from 'vitest';
import { grantedBy, SCOPES } from '../../src/access/scopes.js';
import { runCounts } from '../../src/server/operations/execute.js';
import { times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { generateQueries } from '../support/operations.js';
import { byGet, byPost, directRoutes, socketRoute, warm } from '../support/routes.js';
import { schema } from '../support/schema.js';
import { metric } from '../support/streams.js';

const count = Number(process.env.TEST_QUERIES ?? 200);
const seed = Number(process.env.TEST_SEED ?? 10);

/** Gives every kind a few records, with some of each reference set and some not, and returns their ids. */
async function fill(api) {
  const categories = await api.createMany('Category', [
    { name: 'Drama' },
    { name: 'Snacks', description: 'pop' },
  ]);
  const filed = (make) => times(5, (n) => ({ ...make(n), categoryId: categories[n % 3]?.id }));
  const items = [
    ...(await api.createMany(
      'Movie',
      filed((n) => ({
        title: `Star ${n % 3}`,
        director: 'Ade',
        rating: n || null,
        releaseDate: `19${7 + (n % 3)}5-05-25`,
      })),
    )),
    ...(await api.createMany(
      'Food',
      filed((n) => ({
        name: `Popcorn é${n}`,
        fat: n / 3,
        measures: times(n, (m) => ({ label: `cup ${m}`, grams: m + 1.5 })),
      })),
    )),
    ...(await api.createMany(
      'Product',
      filed((n) => ({
        sku: `A${n}`,
        name: `Star "pop" ${n}`,
        price: `${n * 40}.50`,
        actualCost: n ? '1.10' : null,
      })),
    )),
  ];
  const customers = await api.createMany(
    'Customer',
    times(3, (n) => ({ firstName: `Dana ${n}`, phone: n ? `+1415555012${n}` : null, tags: ['a'] })),
  );
  const broadcast = await api.get(
    `mutation { sendBroadcast(maxRecipients: 9, input: { audience: {}, template: "A star", aboutId: "${items[0].id}" }) { id } }`,
  );
  const message = await api.get(
    `mutation { sendMessage(input: { customerId: "${customers[1].id}", body: "pop", aboutId: "${items[6].id}" }) { id } }`,
  );
  return [...categories, ...items, ...customers, broadcast, message].map(({ id }) => id);
}

test('a generated query has one answer, whether cold, compiled or cached, with a plugin or none, and by POST, GET or WebSocket', {
  timeout: 60_000 + count * 500,
}, async () => {
  const cachedAdmin = await startApi();
  const ids = await fill(cachedAdmin);
  const { databaseUrl } = cachedAdmin;
  const admin = await startApi({ databaseUrl, cache: false });
  // With a plugin, no request takes a shortcut, and the cache is inside execution.
  const plugged = await startApi({ databaseUrl, config: { plugins: [{}] } });
  const direct = await directRoutes(databaseUrl);
  const reader = await admin.withScopes('catalog:read', 'messages:read');
  const callers = [];
  for (const api of [admin, admin, reader]) {
    const caller = { id: 'key', ...grantedBy((await api.get('{ viewer { scopes } }')).scopes, SCOPES) };
    callers.push({ api, caller, cached: cachedAdmin.as(api.key), bySocket: await socketRoute(api) });
  }
  const seen = { queries: 0, answers: 0, clean: 0, failed: 0, compiled: 0, compiledOdd: 0 };

  for (const { query, usual, odd } of generateQueries(schema, { count, seed, ids })) {
    const { api, caller, cached, bySocket } = callers[seen.queries++ % callers.length];
    for (const variables of Object.keys(usual).length > 0 ? [usual, odd] : [usual]) {
      const request = { query, variables };
      const plain = await direct.plain(caller, request);
      const isClean = !JSON.parse(plain).errors;
      const expected = isClean ? plain : await direct.ordered(caller, request);
      expect(JSON.parse(expected).data, query).toEqual(JSON.parse(plain).data);
      const answers = { cold: await byPost(api, request) };
      // With all scopes and all variables, so that runs which fail meet the compiled query too.
      if (variables === usual) await warm(admin, request);
      const compiledBefore = runCounts.compiled;
      [answers.post, answers.get, answers.socket] = await Promise.all([
        byPost(api, request),
        byGet(api, request),
        bySocket(request),
      ]);
      if (runCounts.compiled >= compiledBefore + 3)
        seen[variables === usual ? 'compiled' : 'compiledOdd'] += 1;
      for (const round of ['miss', 'hit'])
        [answers[`POST ${round}`], answers[`GET ${round}`]] = await Promise.all([
          byPost(cached, request),
          byGet(cached, request),
        ]);

      for (const round of ['miss', 'hit'])
        answers[`plugin ${round}`] = await byPost(plugged.as(api.key), request);

      seen[isClean ? 'clean' : 'failed'] += 1;
      for (const [route, { status = answers.cold.status, text }] of Object.entries(answers)) {
        seen.answers += 1;
        const about = `${route}: ${query}\n${JSON.stringify(variables)}`;
        expect(text, about).toBe(expected);
        expect(status, about).toBe(answers.cold.status);
        expect(text, about).not.toContain('INTERNAL_SERVER_ERROR');
      }
    }
  }

  seen.cacheHits = await metric(cachedAdmin, 'cache_hits_total');
  if (process.env.TEST_QUERIES) console.log(seen);
  expect(seen.compiled).toBeGreaterThan(count / 2);
  expect(seen.compiledOdd).toBeGreaterThan(count / 10);
  expect(seen.failed).toBeGreaterThan(count / 10);
  expect(await metric(plugged, 'cache_hits_total')).toBeGreaterThan(seen.clean / 2);
  expect(seen.cacheHits).toBeGreaterThan(seen.clean);
});

test('a request on the fast path has the status, headers and body of the first answer', async () => {
  const api = await startApi({ cache: false });
  const deep = times(200, () => 0).reduce((inner) => [inner], 1);
  const cases = [
    ['{ movies { totalCount } }', {}, 200],
    ['query ($n: Int) { movies(first: $n) { totalCount } }', { n: 'x' }, 200],
    ['query ($n: Int) { movies(first: $n) { totalCount } }', { n: deep }, 400],
  ];
  for (const accept of ['application/json', 'application/graphql-response+json']) {
    await api.post({ query: '{ __typename }' }, { accept });
    for (const [index, [query, variables, status]] of cases.entries()) {
      const ask = async () => {
        const response = await api.post({ query: `${query} # ${accept} ${index}`, variables }, { accept });
        const headers = [...response.headers].filter(
          ([name]) => !/^(date|x-request-id|ratelimit)$/.test(name),
        );
        return { status: response.status, headers, text: await response.text() };
      };
      const first = await ask();
      expect(first.status).toBe(accept === 'application/json' ? 200 : status);
      expect(await ask()).toEqual(first);
    }
  }
});

test('a missing variable in a list of conditions is named as a field error', async () => {
  const api = await startApi();
  const query = `query ($who: CustomerWhere!) {
    previewBroadcast(input: { audience: { or: [$who] }, template: "a" }) { recipients } }`;
  const { fieldErrors } = await api.error(query);
  expect(fieldErrors).toMatchObject([{ code: 'REQUIRED', path: ['input', 'audience', 'or', 0] }]);
});
