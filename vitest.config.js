import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Vite would load graphql's ES build for our code beside the CommonJS one that libraries get.
  resolve: { alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }] },
  test: {
    globalSetup: 'test/support/postgres.js',
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
    isolate: false,
    expect: { requireAssertions: true, poll: { timeout: 20_000 } },
    projects: [
      {
        extends: true,
        test: { name: 'unit', include: ['test/**/*.test.js'], exclude: ['test/{e2e,bench}/**'] },
      },
      { extends: true, test: { name: 'e2e', include: ['test/e2e/**/*.test.js'], testTimeout: 300_000 } },
    ],
  },
});
