import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { blocksOf, PAGES, TUTORIAL } from '../support/docs.js';
import { withFiles } from '../support/files.js';
import { startApi } from '../support/gateway.js';
import { configOf } from '../support/page-config.js';
import { expectSubscriptions, transports } from '../support/streams.js';

const hasGraphql = (page) => blocksOf(page).some(({ language }) => language === 'graphql');

// The tutorial's steps build on each other, and tutorial.test.ts follows them.
test.each(PAGES.filter((page) => page !== TUTORIAL && hasGraphql(page)))(
  'the GraphQL in %s runs, and gives the answer that it shows',
  async (page) => {
    const api = await startApi({ template: 'sample', config: configOf(page) });
    if (page === 'README.md')
      await withFiles(api).load('wines', blocksOf(TUTORIAL).find(({ language }) => language === 'csv').code);
    const blocks = blocksOf(page);
    for (const [index, { language, code }] of blocks.entries()) {
      if (language !== 'graphql') continue;
      const next = blocks[index + 1];
      if (code.startsWith('subscription')) {
        transports.sse(api, code);
        await expectSubscriptions(api, 1);
      } else if (next?.language === 'json') expect(await api.ask(code)).toMatchObject(JSON.parse(next.code));
      else expect(await api.ask(code)).toEqual({ data: expect.any(Object) });
    }
  },
);

test('every link between pages leads somewhere, and the README lists every page once', () => {
  const targetsIn = (page) =>
    Array.from(readFileSync(page, 'utf8').matchAll(/\]\(([^):#]+)[#)]/g), ([, target]) =>
      join(dirname(page), target),
    );
  expect(PAGES.flatMap(targetsIn).filter((target) => !existsSync(target))).toEqual([]);
  expect(['README.md', ...targetsIn('README.md')]).toEqual(expect.arrayContaining(PAGES));
  const listed = readFileSync('README.md', 'utf8')
    .split('## Manual')[1]
    .match(/\(docs\/.+?\)/g);
  expect(listed).toEqual([...new Set(listed)]);
});

test('every link to a heading finds it', () => {
  const anchorsOf = (page) =>
    Array.from(readFileSync(page, 'utf8').matchAll(/^#+ (.+)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = PAGES.flatMap((page) =>
    Array.from(readFileSync(page, 'utf8').matchAll(/\]\(([^):#]*)#([^)]+)\)/g), ([, target, anchor]) => ({
      page,
      target: target ? join(dirname(page), target) : page,
      anchor,
    })),
  );
  expect(links.length).toBeGreaterThan(40);
  expect(links.filter(({ target, anchor }) => !anchorsOf(target).includes(anchor))).toEqual([]);
});
