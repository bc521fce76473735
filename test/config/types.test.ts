import { expect, test } from 'vitest';
import { launch } from '../support/processes.js';

test("a config's code sees the real types of its records", { timeout: 120_000 }, async () => {
  const flags = '--strict --noEmit --skipLibCheck --module nodenext --target es2023 --types node'.split(' ');
  const { stdout, status } = await launch([...flags, 'test/config/typed.config.ts'], {
    cwd: process.cwd(),
    command: [process.execPath, 'node_modules/typescript/bin/tsc'],
  }).exited;
  expect([stdout, status]).toEqual(['', 0]);
});
