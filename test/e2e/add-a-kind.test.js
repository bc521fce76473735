import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { blocksOf } from '../support/docs.js';
import { withFiles } from '../support/files.js';
import { newDatabase } from '../support/gateway.js';
import { newFolder, serve } from '../support/processes.js';
import { CATALOG_CHANGED, eventsOf, expectSubscriptions, transports } from '../support/streams.js';

function followThePage(clone) {
  const [model, ...files] = blocksOf('docs/add-a-kind.md');
  const models = readFileSync('prisma/schema.prisma', 'utf8').replace(
    'model Category {',
    '$&\n  books Book[]',
  );
  writeFileSync(join(clone, 'prisma/schema.prisma'), models + model.code);
  for (const { file, code } of files) {
    mkdirSync(dirname(join(clone, file)), { recursive: true });
    writeFileSync(join(clone, file), code);
  }
  appendFileSync(join(clone, 'src/catalog/kinds.ts'), "import './book.js';\n");
}

test('the page on adding a kind gives a whole kind', async () => {
  const clone = newFolder();
  for (const path of ['src', 'prisma', 'prisma.config.js', 'package.json', 'tsconfig.json'])
    cpSync(path, join(clone, path), { recursive: true });
  symlinkSync(resolve('node_modules'), join(clone, 'node_modules'));
  followThePage(clone);
  const env = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };
  execFileSync('node_modules/.bin/prisma', ['generate'], { cwd: clone, env, stdio: 'pipe' });
  execFileSync('node_modules/.bin/tsc', { cwd: clone, encoding: 'utf8' });

  const command = [process.execPath, join(clone, 'dist/cli.js')];
  const api = withFiles(await serve({ command, env: { DATABASE_URL: await newDatabase() } }));
  const changes = transports.ws(api, CATALOG_CHANGED);
  await expectSubscriptions(api, 1);
  expect(await api.count('books')).toBe(0);
  expect(await api.faults('mutation { createBook(input: { title: "", pageCount: 0 }) { id } }')).toEqual([
    'pageCount TOO_SMALL',
    'title REQUIRED',
  ]);
  await api.fetch('/import/books', {
    method: 'POST',
    body: 'Title,Page count,Category\nMiddlemarch,880,Novels\n',
  });

  expect(await api.count('books')).toBe(1);
  expect(await api.pluck('search(text: "midlemarch", kinds: BOOK)', 'displayName')).toEqual(['Middlemarch']);
  expect(
    await api.get(
      '{ books(filter: "PageCount gt 500") { stats { pageCount { max } } facets { categories { count } } } }',
    ),
  ).toEqual({
    stats: { pageCount: { max: 880 } },
    facets: { categories: [{ count: 1 }] },
  });
  expect(await api.pluck('categories(where: { books: { some: {} } })', 'name')).toEqual(['Novels']);
  expect(await api.records('books')).toMatchObject([{ title: 'Middlemarch', category: 'Novels' }]);
  await expect
    .poll(() => eventsOf(changes))
    .toMatchObject([{ action: 'CREATED', item: { displayName: 'Middlemarch' } }]);
});
