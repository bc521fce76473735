import { expect, test } from 'vitest';
import { movie, times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { changesOf } from '../support/history.js';

const CREATE = `mutation ($name: String!, $scopes: [String!]!, $dailySegments: Int) {
  createApiKey(name: $name, scopes: $scopes, dailySegments: $dailySegments)
}`;
const REVOKE = 'mutation ($name: String!) { revokeApiKey(name: $name) }';
const LIST = '{ apiKeys { name scopes dailySegments revokedAt } }';

test('an admin makes a key that works with its scopes alone, until it is revoked', async () => {
  const api = await startApi();
  expect(await api.get(LIST)).toEqual([]);
  const shop = api.as(await api.get(CREATE, { name: ' shop ', scopes: ['catalog:write'], dailySegments: 5 }));
  await shop.create('Movie', movie('a'));
  expect(await changesOf(api)).toMatchObject([{ by: 'shop' }]);
  expect(await api.get(LIST)).toEqual([
    { name: 'shop', scopes: ['catalog:write'], dailySegments: 5, revokedAt: null },
  ]);
  expect(await shop.error(CREATE, { name: 'more', scopes: ['admin'] })).toMatchObject({ code: 'FORBIDDEN' });

  expect(await api.get(REVOKE, { name: 'shop' })).toBe('shop');
  await expect.poll(async () => (await shop.post({ query: '{ __typename }' })).status).toBe(401);
  expect(await api.get(LIST)).toMatchObject([{ revokedAt: expect.any(String) }]);
  for (const name of ['shop', '\0'])
    expect(await api.error(REVOKE, { name })).toMatchObject({ code: 'NOT_FOUND' });
});

test('a bad key gets all of its field errors, and of many with one name only one is made', async () => {
  const api = await startApi();
  expect(await api.faults(CREATE, { name: 'a\0', scopes: ['root'], dailySegments: -1 })).toEqual([
    'dailySegments TOO_SMALL',
    'name INVALID',
    'scopes INVALID',
  ]);
  expect(await api.faults(CREATE, { name: ' ', scopes: [] })).toEqual(['name REQUIRED', 'scopes REQUIRED']);
  const answers = await Promise.all(times(8, () => api.ask(CREATE, { name: 'one', scopes: ['admin'] })));
  expect(answers.flatMap(({ errors }) => errors?.[0].extensions.fieldErrors[0].code ?? [])).toEqual(
    times(7, () => 'DUPLICATE'),
  );
});
