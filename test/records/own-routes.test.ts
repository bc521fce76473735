import { expect, test } from 'vitest';
import { OPERATOR } from '../../src/access/scopes.js';
import { buildSchema } from '../../src/config/build-schema.js';
import { createModel } from '../../src/config/built-ins.js';
import { runCounts } from '../../src/server/operations/execute.js';
import { bookshop, startBookshop } from '../support/bookshop.js';
import { generateQueries } from '../support/operations.js';
import { byPost, directRoutes, warm } from '../support/routes.js';

const count = Number(process.env.TEST_QUERIES ?? 50);
const seed = Number(process.env.TEST_SEED ?? 10);

test('a generated query over own kinds has the plain answer, whether cold or compiled', async () => {
  const config = { kinds: { ...bookshop.kinds, Movie: false, Food: false } };
  const { api, ann, bo, cy, books, orders } = await startBookshop({ config, cache: false });
  const direct = await directRoutes(api.databaseUrl, config);
  const caller = { ...OPERATOR, scopes: new Set((await api.get('{ viewer { scopes } }')).scopes) };
  const ids = [ann, bo, cy, ...books, ...orders];
  const compiledBefore = runCounts.compiled;

  for (const { query, usual } of generateQueries(buildSchema(createModel(config)), { count, seed, ids })) {
    const request = { query, variables: usual };
    const expected = await direct.ordered(caller, request);
    expect(expected, query).not.toContain('INTERNAL_SERVER_ERROR');
    const answers = [...(await warm(api, request)), await byPost(api, request)];
    for (const { text } of answers) expect(text, query).toBe(expected);
  }
  expect(runCounts.compiled - compiledBefore).toBeGreaterThan(count / 3);
});
