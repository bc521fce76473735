import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { marquee, newFolder } from '../support/processes.js';

test('init writes a config that schema reads, and never writes over one', async () => {
  const cwd = newFolder();
  const file = `${cwd}/marquee.config.ts`;
  expect((await marquee(['init'], { cwd })).status).toBe(0);
  const first = readFileSync(file, 'utf8');
  const changed = first.replace('Book', 'Novel');
  writeFileSync(file, changed);
  expect((await marquee(['schema'], { cwd })).stdout).toContain('type Novel implements');
  expect(await marquee(['init'], { cwd })).toMatchObject({ status: 0, stdout: first });
  expect(readFileSync(file, 'utf8')).toBe(changed);
});

test.each([
  ['a.ts', '\nexport default { kinds: { ] };', /^a\.ts:2 cannot be loaded: Unexpected token/],
  ['a.ts', 'type A = 1;\n\nthrow new Error("No key.");', /^a\.ts:3 cannot be loaded: No key\.$/],
  ['a.ts', 'date();', /^a\.ts:1 cannot be loaded: date is not defined\. Import it from 'marquee'\.$/],
  ['a.mjs', 'export const config = {};', /^a\.mjs has no default export\./],
  ['a.js', 'export default { kinds: { Book: 1 } };', /^In a\.js, kinds\.Book must be an object\.$/],
  ['a.ts', 'export default { schema() {\n  missing();\n} };', /^In a\.ts:2, schema cannot be built: missing/],
])('broken file %# gets one line, and no database is made', async (name, code, line) => {
  const cwd = newFolder();
  writeFileSync(`${cwd}/${name}`, code);
  writeFileSync(`${cwd}/.env`, `MARQUEE_CONFIG=${name}`);
  const { status, stderr } = await marquee(['migrate'], { cwd });
  expect([status, stderr.trimEnd().split('\n')]).toEqual([1, [expect.stringMatching(line)]]);
  expect(existsSync(`${cwd}/.marquee`)).toBe(false);
});
