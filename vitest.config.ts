import { defineConfig } from 'vitest/config';

const shared = {
  testTimeout: 60_000,
  hookTimeout: 60_000,
  isolate: false,
  expect: { requireAssertions: true, poll: { timeout: 20_000 } },
};

// Vite would load graphql's ES build for our code beside the CommonJS one that libraries get.
const resolve = { alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }] };
const globalSetup = 'test/support/postgres.ts';

const project = (name, options) => ({ resolve, test: { ...shared, name, ...options } });

export default defineConfig({
  resolve,
  test: {
    maxWorkers: 2,
    projects: [
      project('unit', { include: ['test/unit/*.test.ts'] }),
      project('api', { include: ['test/**/*.test.ts'], exclude: ['test/{unit,e2e,bench}/**'], globalSetup }),
      project('e2e', { include: ['test/e2e/*.test.ts'], testTimeout: 300_000, globalSetup }),
    ],
  },
});
