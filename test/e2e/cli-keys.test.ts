import { expect, test } from 'vitest';
import { startApi } from '../support/gateway.js';
import { marquee } from '../support/processes.js';

test('a key works with its scopes until it is revoked, and only its hash is kept', async () => {
  const api = await startApi();
  const keys = (...args) => marquee(['keys', ...args], { env: { DATABASE_URL: api.databaseUrl } });
  const { stdout } = await keys('create', 'shop', '--scopes', 'customers:read');
  expect(stdout).toMatch(/^mq_\w+\n$/);
  const shop = api.as(stdout.trim());
  expect(await shop.count('customers')).toBe(0);
  expect(JSON.stringify(await api.sql('SELECT * FROM api_key'))).not.toContain(shop.key);
  expect(await keys('create', 'shop', '--scopes', 'admin')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('exists already'),
  });

  await keys('revoke', 'shop');
  await expect.poll(async () => (await shop.post({ query: '{ __typename }' })).status).toBe(401);
  expect((await keys('list')).stdout).toMatch(/^shop +revoked .* customers:read\n$/);
});

test.each([
  [[]],
  [['dance']],
  [['serve', '--fast']],
  [['keys', 'create', 'a']],
  [['keys', 'create', 'a', '--scopes', 'all']],
])('the wrong call %j exits with 2', async (args) => {
  expect(await marquee(args)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining('--help'),
  });
});
