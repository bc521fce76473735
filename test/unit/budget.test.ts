// Tested apart from GraphQL, since the order in which rows reach two operations cannot be set from outside.
import { getHeapStatistics } from 'node:v8';
import { expect, test } from 'vitest';
import { Budget } from '../../src/graphql/budget.js';

const shareOfLimit = (share) => Math.floor((getHeapStatistics().heap_size_limit / 6) * share);

test('of two operations that outgrow the memory together, one is refused and the other goes on', async () => {
  const [first, second] = [new Budget(), new Budget()];
  await first.whileHolding(() =>
    second.whileHolding(async () => {
      first.hold(shareOfLimit(0.5));
      second.hold(shareOfLimit(0.4));
      expect(() => second.hold(shareOfLimit(0.6))).toThrow('at its limit on memory');
      expect(() => first.hold(shareOfLimit(0.9))).not.toThrow();
    }),
  );
});
