import { defineConfig } from 'vitest/config';

const shared = {
  testTimeout: 60_000,
  hookTimeout: 60_000,
  isolate: false,
  expect: { requireAssertions: true, poll: { timeout: 20_000 } },
};

// Vite would load graphql's ES build for our code beside the CommonJS one that libraries get.
const resolve = { alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }] };

const project = (name, options) => ({ resolve, test: { ...shared, name, ...options } });

export default defineConfig({
  resolve,
  test: {
    // Projects do not extend this part, or each would start a PostgreSQL of its own.
    globalSetup: 'test/support/postgres.ts',
    maxWorkers: 2,
    projects: [
      project('unit', { include: ['test/**/*.test.ts'], exclude: ['test/{e2e,bench}/**'] }),
      project('e2e', { include: ['test/e2e/**/*.test.ts'], testTimeout: 300_000 }),
    ],
  },
});
