import { expect, test } from 'vitest';
import { launch } from '../support/processes.js';

test("a listener's code sees the types of its events and records", { timeout: 120_000 }, async () => {
  const options = '--strict --noEmit --skipLibCheck --module nodenext --target es2023 --types node';
  const command = [process.execPath, 'node_modules/typescript/bin/tsc', ...options.split(' ')];
  const run = await launch(['test/events/typed.config.ts'], { cwd: process.cwd(), command }).exited;
  expect(run).toMatchObject({ stdout: '', status: 0 });
});
