import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { marquee, newFolder, serve } from '../support/processes.js';

// A user's shell has none of the variables that `npm run` sets.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local)|NODE_ENV)/.test(name),
  ),
);
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

function install(source, ...others) {
  const app = newFolder();
  writeFileSync(join(app, 'package.json'), '{ "type": "module" }');
  run(app, 'npm', 'install', '--prefer-offline', ...others, source);
  return app;
}

async function expectToServeSample(app) {
  const api = await serve({
    cwd: app,
    command: [join(app, 'node_modules/.bin/marquee')],
    args: ['--sample'],
  });
  expect(await api.count('foods')).toBe(8789);
  await api.run.stop();
}

const BOOKS = `Title,ISBN,Author,Price
Mort,978-0552131063,Terry Pratchett,£7.50
Mortal Engines,978-1407189147,Philip Reeve,£18
`;

async function expectToKeepBookshop(app) {
  const installed = { cwd: app, command: [join(app, 'node_modules/.bin/marquee')] };
  await marquee(['init'], installed);
  writeFileSync(join(app, 'books.csv'), BOOKS);
  expect((await marquee(['import', 'Book', 'books.csv'], installed)).stdout).toContain('2 created');

  const config = join(app, 'marquee.config.ts');
  writeFileSync(
    config,
    readFileSync(config, 'utf8').replace('isbn: text({', "code: text({ renamedFrom: 'isbn',"),
  );
  const api = await serve(installed);
  const books = await api.get(
    '{ books(search: "mort", where: { price: { lt: "10" } }) { nodes { code price author { name } } } }',
  );
  expect(books.nodes).toEqual([
    { code: '978-0552131063', price: '7.50', author: { name: 'Terry Pratchett' } },
  ]);
  await api.run.stop();
}

const HOST_PROGRAM = `
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createGateway } from 'marquee';

const gateway = await createGateway({ publicScopes: ['catalog:read'], logLevel: 'silent' });
const server = createServer((request, response) => gateway.handle(request, response, () => response.end('mine')));
await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
const get = async (path: string) => (await fetch('http://127.0.0.1:' + (server.address() as AddressInfo).port + path)).text();
console.log(await get('/graphql?query={foods{totalCount}}'), await get('/mine'));
server.close().closeAllConnections();
await gateway.close();
`;

test('the packed tarball installs with no engine warning, serves, mounts in a typed program, and keeps a bookshop', async () => {
  const packs = newFolder();
  const [{ filename }] = JSON.parse(run('.', 'npm', 'pack', '--json', '--pack-destination', packs));
  const app = install(join(packs, filename), '--engine-strict', '@types/node@20');
  await expectToServeSample(app);

  writeFileSync(join(app, 'host.ts'), HOST_PROGRAM);
  run(
    app,
    join(process.cwd(), 'node_modules/.bin/tsc'),
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    'host.ts',
  );
  expect(run(app, 'node', 'host.js')).toBe('{"data":{"foods":{"totalCount":8789}}} mine\n');

  await expectToKeepBookshop(app);
});

test('a git URL installs and serves', async () => {
  const repository = newFolder();
  for (const file of run('.', 'git', 'ls-files', '--cached', '--others', '--exclude-standard')
    .trim()
    .split('\n')) {
    cpSync(file, join(repository, file));
  }
  run(repository, 'git', 'init');
  run(repository, 'git', 'add', '.');
  run(
    repository,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.com',
    'commit',
    '-m',
    'Snapshot',
  );
  await expectToServeSample(install(`git+file://${repository}`));
});
