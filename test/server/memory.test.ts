import { LRUCache } from 'lru-cache';
import { expect, onTestFinished, test, vi } from 'vitest';
import { movie } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { expectSubscriptions, transports } from '../support/streams.js';

test('a cached answer or event holds on to no more memory than it counts for', async () => {
  const api = await startApi();
  const stream = transports.sse(api, 'subscription { catalogChanged { action } }');
  await expectSubscriptions(api, 1);
  const spy = vi.spyOn(LRUCache.prototype, 'set');
  onTestFinished(() => spy.mockRestore());
  await api.create('Movie', movie('a'));
  await expect.poll(() => stream.results).toHaveLength(1);
  // The first goes through Yoga, and the second takes the fast path.
  for (const first of [1, 2])
    await api.get('query ($first: Int) { movies(first: $first) { totalCount } }', { first });

  const kept = spy.mock.calls.map(([, value]) => value?.reply?.body ?? value).filter(Buffer.isBuffer);
  expect(kept.map((bytes) => bytes.buffer.byteLength - bytes.length)).toEqual([0, 0, 0]);
});
