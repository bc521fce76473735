import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { launch, marquee, newFolder } from '../support/processes.js';

async function withFile(text) {
  const api = await startApi();
  const cwd = newFolder();
  writeFileSync(join(cwd, 'a.csv'), text);
  return { api, options: { cwd, env: { DATABASE_URL: api.databaseUrl } } };
}

test('import and export run beside a gateway, and their exit codes tell what happened', async () => {
  const { api, options } = await withFile('Film,director,Notes\nWillow,Ron Howard,x\nUntitled,,y\n');
  const load = (...flags) => marquee(['import', 'movies', 'a.csv', '--map', 'Film=title', ...flags], options);
  const refused = await load();
  expect(refused.status).toBe(1);
  expect(refused.stderr).toMatch(
    /Ignored columns: Notes.*Row 3: Director is required.*Nothing was imported/s,
  );
  expect((await load('--default', 'nope=1')).status).toBe(2);

  const taken = await load('--skip-invalid', '--json');
  expect(taken.status).toBe(0);
  expect(JSON.parse(taken.stdout)).toMatchObject({
    created: 1,
    errors: [{ row: 3, field: 'director', code: 'REQUIRED' }],
  });
  expect(await api.pluck('movies', 'title')).toEqual(['Willow']);
  const { stdout } = await marquee(
    ['export', 'movies', '--format', 'jsonl', '--filter', "Title eq 'Willow'"],
    options,
  );
  expect(JSON.parse(stdout).director).toBe('Ron Howard');
});

test.for(['SIGINT', 'SIGKILL'])('an import that gets %s leaves nothing behind', async (signal) => {
  const { api, options } = await withFile(
    ['title,director,category', ...times(300_000, (n) => `${n},a,New`)].join('\n'),
  );
  const run = launch(['import', 'movies', 'a.csv'], options);
  await expect
    .poll(async () => (await api.sql("SELECT pg_relation_size('movie')::int AS size"))[0].size)
    .toBeGreaterThan(0);
  expect((await run.stop(signal)).status).not.toBe(0);
  expect([await api.count('movies'), await api.count('categories')]).toEqual([0, 0]);
});
