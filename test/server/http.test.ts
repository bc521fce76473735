import { auditServer } from 'graphql-http';
import { expect, test } from 'vitest';
import { startApi } from '../support/gateway.js';

const WRITE = 'mutation { createCategory(input: { name: "x" }) { id } }';
const APP = 'https://app.example.com';

test("all of graphql-http's server audits pass", async () => {
  const api = await startApi();
  const results = await auditServer({ url: `${api.url}/graphql` });
  expect(results.length).toBeGreaterThan(50);
  expect(
    results.filter(({ status }) => status !== 'ok').map(({ name, reason }) => `${name}: ${reason}`),
  ).toEqual([]);
});

test('a listed origin passes preflight and may send credentials', async () => {
  const api = await startApi({ corsOrigins: [`${APP}/`] });
  const headers = {
    origin: APP,
    'access-control-request-method': 'POST',
    'access-control-request-headers': 'authorization',
  };
  const preflight = await api.as(null).fetch('/graphql', { method: 'OPTIONS', headers });
  expect(preflight.status).toBe(204);
  expect(preflight.headers.get('access-control-allow-headers')).toBe('authorization');
  const response = await api.post({ query: WRITE }, { origin: APP });
  expect(Object.fromEntries(response.headers)).toMatchObject({
    'access-control-allow-origin': APP,
    'access-control-allow-credentials': 'true',
    vary: expect.stringContaining('Origin'),
  });
});

test('an unlisted origin, a GET and a form cannot write, even when anyone may', async () => {
  const api = await startApi({ publicScopes: ['admin'], corsOrigins: [APP] });
  const foreign = await api.post({ query: WRITE }, { origin: 'https://other.example.com' });
  expect([foreign.status, foreign.headers.get('access-control-allow-origin')]).toEqual([403, null]);
  expect((await api.fetch(`/graphql?query=${encodeURIComponent(WRITE)}`)).status).toBe(405);
  const form = new FormData();
  form.set('operations', JSON.stringify({ query: WRITE }));
  for (const body of [new URLSearchParams({ query: WRITE }), form, JSON.stringify({ query: WRITE })]) {
    expect((await api.fetch('/graphql', { method: 'POST', body })).status).toBe(415);
  }
  expect(await api.count('categories')).toBe(0);
});

test('a malformed request gets a 400 with a code', async () => {
  const api = await startApi();
  const responses = [
    await api.fetch('/graphql?query={__typename}&variables={'),
    await api.post('{'),
    await api.post('[]'),
    await api.post('null'),
  ];
  for (const response of responses) {
    expect([response.status, (await response.json()).errors[0].extensions.code]).toEqual([
      400,
      'BAD_REQUEST',
    ]);
  }
  expect((await api.error('{')).code).toBe('GRAPHQL_PARSE_FAILED');
  expect((await api.error('{ nothing }')).code).toBe('GRAPHQL_VALIDATION_FAILED');
});

test('GraphiQL loads nothing from elsewhere', async () => {
  const api = await startApi();
  const page = await (await api.as(null).fetch('/graphql', { headers: { accept: 'text/html' } })).text();
  expect(page).toContain('HighProteinCheese');
  expect(page).not.toMatch(/<(script|link)[^>]{0,200}(src|href)="(https?:)?\/\//);
});

test('the probes answer without a key, and an unknown path is a 404', async () => {
  const api = (await startApi()).as(null);
  const statuses = await Promise.all(
    ['/healthz', '/readyz', '/nothing'].map(async (path) => (await api.fetch(path)).status),
  );
  expect(statuses).toEqual([200, 200, 404]);
});
