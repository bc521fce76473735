import { expect, test } from 'vitest';
import { times } from '../support/client.js';
import { newDatabase } from '../support/gateway.js';
import { serve } from '../support/processes.js';
import { expectSubscriptions, metric, openSocket } from '../support/streams.js';

const PATIENTLY = { timeout: 240_000, interval: 250 };
const asking = (alias) =>
  `subscription { catalogChanged { id item { ${alias}: displayName category { name } } } }`;

async function serveInSmallHeap() {
  const env = {
    DATABASE_URL: await newDatabase(),
    NODE_OPTIONS: '--max-old-space-size=256',
    MARQUEE_RATE_LIMIT: 'off',
  };
  return serve({ env });
}

/** Each subscriber has its own connection, and gathers the ids that it has `heard` of. */
async function subscribeMany(api, count, queryOf) {
  const sockets = [];
  while (sockets.length < count) {
    const opening = times(50, async (offset) => {
      const [query, heard] = [queryOf(sockets.length + offset), []];
      const socket = await openSocket(api.as(null), ({ payload }) =>
        heard.push(payload.data.catalogChanged.id),
      );
      socket.ask(1, query);
      return Object.assign(socket, { heard });
    });
    sockets.push(...(await Promise.all(opening)));
  }
  return sockets;
}

/** Waits until all have heard the same `count` changes in the same order, and runs small queries meanwhile. */
async function expectAllToHear(api, sockets, count) {
  const behind = async () => {
    expect(await api.count('products')).toBe(0);
    return sockets.filter(({ heard }) => heard.length < count).length;
  };
  await expect.poll(behind, PATIENTLY).toBe(0);
  expect(new Set(sockets[0].heard).size).toBe(count);
  expect(new Set(sockets.map(({ heard }) => heard.join())).size).toBe(1);
}

test.for([
  ['the same thing', () => asking('name')],
  ['different things', (index) => asking(`name${index}`)],
])('1,000 subscribers who ask %s all hear every change', async ([, queryOf]) => {
  const api = await serveInSmallHeap();
  const { id: categoryId } = await api.create('Category', { name: 'Cheese' });
  await api.createMany(
    'Food',
    times(100, (index) => ({ name: `Food ${index}`, categoryId })),
  );
  const sockets = await subscribeMany(api, 1000, queryOf);
  await expectSubscriptions(api, 1000);
  await api.sql("UPDATE food SET name = name || '!'");
  await expectAllToHear(api, sockets, 100);
});

test('readers who take none of their large events are dropped, and the others hear everything', async () => {
  const api = await serveInSmallHeap();
  await api.sql(
    `INSERT INTO movie (title, director, synopsis) SELECT 'large', 'b', repeat('.', 10000) FROM generate_series(1, 30)`,
  );
  const copies = times(50, (index) => `s${index}: synopsis`).join(' ');
  const large = (index) =>
    `subscription { catalogChanged { id item { ... on Movie { t${index}: title ${copies} } } } }`;
  const slow = await subscribeMany(api, 350, large);
  const prompt = await subscribeMany(api, 50, () => large(0));
  await expectSubscriptions(api, 400);
  for (const socket of slow) socket.pause();
  await api.sql("UPDATE movie SET director = 'c' WHERE title = 'large'");
  await expectAllToHear(api, prompt, 30);
  await expect.poll(() => metric(api, 'subscriptions'), PATIENTLY).toBe(50);
});
