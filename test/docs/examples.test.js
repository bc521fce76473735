import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { blocksOf, PAGES } from '../support/docs.js';
import { startApi } from '../support/gateway.js';
import { configOf } from '../support/page-config.js';
import { expectSubscriptions, transports } from '../support/streams.js';

test.each(PAGES.filter((page) => blocksOf(page).some(({ language }) => language === 'graphql')))(
  'the GraphQL in %s runs, and gives the answer that it shows',
  async (page) => {
    const api = await startApi({ template: 'sample', config: configOf(page) });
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

test('every setting is on the settings page', () => {
  const variables = readFileSync('src/cli/environment.ts', 'utf8').match(/\b(MARQUEE|TWILIO|KANNEL)_\w+/g);
  const page = readFileSync('docs/running/settings.md', 'utf8');
  expect(variables).toContain('MARQUEE_CACHE');
  expect(variables.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});
