import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { helpFor } from '../../src/cli/help.js';
import { newDatabase } from '../support/gateway.js';
import { freePorts } from '../support/ports.js';
import { marquee, serve } from '../support/processes.js';

const COMMANDS = Array.from(helpFor().matchAll(/^ {2}(\w+)/gm), ([, name]) => name);

test('each command has a help of its own, which leads to its page', async () => {
  expect(COMMANDS).toHaveLength(11);
  for (const name of COMMANDS) {
    expect(helpFor(name)).toMatch(new RegExp(`^Usage:\\n {2}marquee ${name}\\b`));
    expect(existsSync(/docs\/\S+md/.exec(helpFor(name))[0]), name).toBe(true);
  }
  for (const args of [
    ['import', 'products', '--help'],
    ['help', 'import'],
  ])
    expect(await marquee(args)).toMatchObject({ status: 0, stdout: `${helpFor('import')}\n` });
  expect((await marquee(['undo'])).stderr).toBe('ID is missing. See `marquee undo --help`.\n');
});

test('every flag that a help names is taken by its command', async () => {
  for (const name of COMMANDS.filter((each) => helpFor(each).includes('Flags:'))) {
    const flags = Array.from(helpFor(name).matchAll(/^ {2}(--[\w-]+)( [^ ])?/gm), ([, flag, value]) =>
      value ? `${flag}=x` : flag,
    );
    // Flags are read before operands, so this ends before anything is done.
    const { stderr } = await marquee([name, ...(name === 'keys' ? ['create'] : []), ...flags, 'a', 'b', 'c']);
    expect(stderr, name).toContain('one argument too many');
  }
});

test('serve listens on --port, whatever PORT says, and refuses a bad one', async () => {
  const [port] = await freePorts(1);
  const api = await serve({
    args: ['--port', String(port)],
    env: { DATABASE_URL: await newDatabase(), PORT: '1' },
  });
  expect([api.url, await api.count('movies')]).toEqual([`http://127.0.0.1:${port}`, 0]);
  expect(await marquee(['serve', '--port', '70000'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--port takes'),
  });
});
