// Makes an app out of the docs' code blocks, as a reader would, and runs it against a gateway.
import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import WebSocket from 'ws';
import { movie, times } from '../support/client.js';
import { blocksOf } from '../support/docs.js';
import { makeFolder, removeFolder } from '../support/folders.js';
import { startApi } from '../support/gateway.js';
import { withMessaging } from '../support/messaging.js';
import { cutFeed, expectSubscriptions } from '../support/streams.js';

const BLOCKS = ['clients/codegen', 'clients/apollo', 'clients/urql', 'api/subscriptions'].flatMap((page) =>
  blocksOf(`docs/${page}.md`),
);
const app = makeFolder();
const inApp = (file) => join(app, file);
const run = (command, ...args) =>
  promisify(execFile)(resolve('node_modules/.bin', command), args, { cwd: app }).then(
    () => 'passed',
    ({ stdout, stderr }) => stdout + stderr,
  );

async function generateFrom(schema) {
  const { code } = BLOCKS.find(({ file }) => file === 'codegen.ts');
  writeFileSync(inApp('codegen.ts'), code.replace('http://127.0.0.1:4000/graphql', schema));
  const outcome = await run('graphql-codegen');
  if (outcome !== 'passed') throw new Error(outcome);
  return readFileSync(inApp('src/gql/graphql.ts'), 'utf8');
}

let fromFile;
beforeAll(async () => {
  mkdirSync(inApp('src'));
  symlinkSync(resolve('node_modules'), inApp('node_modules'));
  for (const { file, code } of BLOCKS) if (file) writeFileSync(inApp(file), code);
  fromFile = await generateFrom(resolve('schema.graphql'));
  // Browsers have one, and Node 20 does not.
  vi.stubGlobal('WebSocket', WebSocket);
});

afterAll(() => {
  vi.unstubAllGlobals();
  removeFolder(app);
});

test('codegen gives the same types from the endpoint as from the file, with no `any`, and the examples compile', async () => {
  const api = await startApi({ publicScopes: [] });
  expect(await generateFrom(`${api.url}/graphql`)).toBe(fromFile);
  expect(fromFile).toContain('Decimal: { input: string; output: string; }');
  expect(fromFile.replace(/\/\*.*?\*\//gs, '')).not.toMatch(/\bany\b/);
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: 'ES2023',
    module: 'Preserve',
    types: [],
  };
  writeFileSync(inApp('tsconfig.json'), JSON.stringify({ compilerOptions }));
  expect(await run('tsc')).toBe('passed');
}, 120_000);

describe.each(['apollo', 'urql'])('%s', (name) => {
  const TITLES = times(25, (index) => `Movie ${10 + index}`);

  /** Shows a gateway's movies through the docs' code, and records its requests. */
  async function startApp() {
    const api = await startApi({ publicScopes: [] });
    const movies = await api.createMany(
      'Movie',
      TITLES.map((title) => movie(title)),
    );
    const { connect } = await import(inApp(`src/${name}.ts`));
    const { watchMovies, saveMovie } = await import(inApp(`src/${name}-movies.ts`));
    const [fetched, warned] = [vi.spyOn(globalThis, 'fetch'), vi.spyOn(console, 'warn')];
    const client = connect(`${api.url}/graphql`, api.key);
    let shown;
    const list = watchMovies(client, (latest) => {
      shown = latest;
    });
    onTestFinished(() => {
      list.stop();
      const warnings = warned.mock.calls.flat();
      vi.restoreAllMocks();
      expect(warnings).toEqual([]);
    });
    const titles = () => shown?.edges.map(({ node }) => node.title);
    await expect.poll(titles).toEqual(TITLES.slice(0, 10));
    await expectSubscriptions(api, 1);
    return {
      api,
      movies,
      titles,
      hasMore: () => shown.pageInfo.hasNextPage,
      loadMore: () => list.loadMore(shown.pageInfo.endCursor),
      save: (id, input) => saveMovie(client, id, input),
      listRequests: () =>
        fetched.mock.calls
          .map(([url]) => new URL(url).searchParams)
          .filter((params) => params.get('operationName') === 'Movies'),
    };
  }

  test('joins pages, and asks for them by hash alone', async () => {
    const { titles, loadMore, hasMore, listRequests } = await startApp();
    const before = listRequests().length;
    for (const count of [20, 25]) {
      await loadMore();
      await expect.poll(titles).toEqual(TITLES.slice(0, count));
    }
    expect(hasMore()).toBe(false);
    const later = listRequests().slice(before);
    expect(later.map((params) => params.has('query'))).toEqual([false, false]);
    expect(later[0].get('extensions')).toContain('sha256Hash');
  });

  test("a mutation's answer updates the list, with no event and no new request for it", async () => {
    const { api, movies, titles, save, listRequests } = await startApp();
    await api.sql('ALTER TABLE movie DISABLE TRIGGER announce_update');
    const before = listRequests().length;
    expect(await save(movies[0].id, { title: ' Mine ' })).toEqual([]);
    await expect.poll(() => titles()[0]).toBe('Mine');
    expect(listRequests()).toHaveLength(before);
  });

  test('reads every field error, a bad date in a variable included', async () => {
    const { movies, save } = await startApp();
    const errors = await save(movies[0].id, { title: '', rating: 11, releaseDate: '2026-02-30' });
    expect(errors.map(({ field, code }) => `${field} ${code}`).sort()).toEqual([
      'rating TOO_BIG',
      'releaseDate INVALID',
      'title REQUIRED',
    ]);
  });

  test("follows others' changes, also after a gap", async () => {
    const { api, movies, titles } = await startApp();
    await api.update('Movie', movies[0].id, { title: 'Movie 1' });
    await expect.poll(() => titles()[0]).toBe('Movie 1');
    await cutFeed(api);
    await expectSubscriptions(api, 0);
    await expectSubscriptions(api, 1);
    await api.create('Movie', movie('A new one'));
    await expect.poll(() => titles()[0]).toBe('A new one');
  });
});

test('graphql-sse follows messages', async () => {
  const api = withMessaging(await startApi());
  const { watchMessages } = await import(inApp('src/events.ts'));
  const events = watchMessages(`${api.url}/graphql`, api.key);
  const first = events.next();
  await expectSubscriptions(api, 1);
  const { id } = await api.send('Hello');
  expect((await first).value).toEqual({ data: { messageChanged: { id, status: 'QUEUED' } } });
  await events.return();
});
