import { expect, test } from 'vitest';
import { MOST_JOBS } from '../../src/events/dispatch.js';
import { text } from '../../src/index.js';
import { product } from '../support/client.js';
import { changesOf } from '../support/history.js';
import { addMovies, caughtUp, failedEvents, figure, recorder, startListening } from '../support/listeners.js';
import { PHONE, startMessaging, withMessaging } from '../support/messaging.js';

const told = ({ heard }) =>
  heard.toSorted((a, b) => a.id.localeCompare(b.id)).map(({ type, data }) => [type, data]);

test('listeners get the events that they ask for, of committed writes only', async () => {
  const [all, updates] = [recorder(['*']), recorder(['orderLine.updated', 'consent.*'])];
  const kinds = { OrderLine: { fields: { name: text() } } };
  const { api, twilio } = await startMessaging({ config: { kinds, listeners: { all, updates } } });
  const { id } = await api.create('OrderLine', { name: 'a' });
  await api.update('OrderLine', id, { name: 'b' });
  await api.get(`mutation { deleteOrderLine(id: "${id}") }`);
  await api.sql(`BEGIN; INSERT INTO movie (title, director) VALUES ('x', 'x'); ROLLBACK`);
  const food = await api.create('Food', { name: 'Tea', measures: [{ label: 'A cup', grams: 240 }] });
  await api.sql('UPDATE measure SET grams = 250');
  for (const status of ['delivered', 'failed']) {
    await api.reaches(await api.send('Secret'), 'SENT');
    await twilio.report(twilio.taken.at(-1), status);
  }
  await twilio.text(api.url, PHONE, 'Secret');
  const [delivered, failed, received] = await api.sql('SELECT id, version FROM message ORDER BY created_at');
  await api.sql('INSERT INTO opt_out (phone) VALUES ($1)', [PHONE]);
  await Promise.all([caughtUp(api, 'all'), caughtUp(api, 'updates')]);

  const updated = ['orderLine.updated', { id, version: 2 }];
  const consent = ['consent.changed', { phone: PHONE, optedOut: true }];
  expect(told(all)).toEqual([
    ['orderLine.created', { id, version: 1 }],
    updated,
    ['orderLine.deleted', { id, version: 2 }],
    ['food.created', { id: food.id, version: 1 }],
    ['food.updated', { id: food.id, version: 1 }],
    ['message.delivered', delivered],
    ['message.failed', failed],
    ['message.received', received],
    consent,
  ]);
  expect(told(updates)).toEqual([updated, consent]);
  expect(all.heard).toEqual(expect.arrayContaining(updates.heard));
  expect(Date.now() - Date.parse(all.heard[0].timestamp)).toBeLessThan(60_000);
});

test("a listener's tools are an admin's, and its writes bear its name", async () => {
  const restock = recorder(['product.created'], {
    run: ({ data }, { records, caller }) =>
      caller.can('admin') && records.Product.update(data.id, { stock: 9, actualCost: '0.50' }),
  });
  const api = await startListening({ restock });
  await api.create('Product', product('a'));
  await caughtUp(api, 'restock');
  expect((await changesOf(api)).at(-1)).toMatchObject({ by: 'restock', after: { stock: 9 } });
});

test('a failing event comes again with its id, and then waits for an admin to retry it', async () => {
  let isBroken = true;
  const flaky = recorder(['movie.created'], {
    retrySeconds: [0, 0],
    run() {
      if (isBroken) throw new Error('Out of \0order');
    },
  });
  const api = await startListening({ flaky });
  await addMovies(api, 3);
  await caughtUp(api, 'flaky');
  const failed = await failedEvents(api);
  expect(failed).toHaveLength(3);
  for (const { listener, attempts, error, ...event } of failed) {
    expect([listener, attempts, error]).toEqual(['flaky', 3, 'Out of order']);
    expect(flaky.heard.filter(({ id }) => id === event.id)).toEqual([event, event, event]);
  }
  expect(await figure(api, 'failed_events', 'flaky')).toBe(3);

  const page = (args) =>
    api.get(`{ failedEvents(${args}) { nodes { id } pageInfo { endCursor hasNextPage hasPreviousPage } } }`);
  const { pageInfo } = await page('first: 2');
  expect(pageInfo).toMatchObject({ hasNextPage: true, hasPreviousPage: false });
  expect(await page(`after: "${pageInfo.endCursor}"`)).toMatchObject({
    nodes: [{ id: failed[2].id }],
    pageInfo: { hasNextPage: false, hasPreviousPage: true },
  });
  expect(await api.faults('{ failedEvents(listener: "x", after: "x") { totalCount } }')).toEqual([
    'after INVALID',
    'listener INVALID',
  ]);
  expect(await api.faults('mutation { retryEvents(ids: ["x"]) }')).toHaveLength(1);
  const reader = await api.withScopes('history:read', 'metrics:read', 'catalog:write');
  for (const query of ['{ failedEvents { totalCount } }', 'mutation { retryEvents }'])
    expect((await reader.error(query)).code).toBe('FORBIDDEN');

  isBroken = false;
  expect(await api.get(`mutation { retryEvents(ids: ["${failed[0].id}"]) }`)).toBe(1);
  expect(await api.count('failedEvents')).toBe(2);
  expect(await api.get('mutation { retryEvents(listener: "flaky") }')).toBe(2);
  await caughtUp(api, 'flaky');
  expect(
    flaky.heard
      .slice(9)
      .map(({ id }) => id)
      .sort(),
  ).toEqual(failed.map(({ id }) => id));
  expect(await api.sql('SELECT FROM marquee_event')).toEqual([]);
});

test('listeners that hang, fail or hold connections keep few jobs, and hold up no write, text or listener', async () => {
  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  const stuck = recorder(['movie.*'], {
    concurrency: 12,
    run: (_event, { db }) => db.$transaction(() => held),
  });
  const late = recorder(['product.*'], {
    timeoutSeconds: 0.1,
    retrySeconds: [3600],
    run: () => new Promise(() => {}),
  });
  const sound = recorder(['movie.created', 'product.created']);
  const api = withMessaging(await startListening({ stuck, late, sound }));
  try {
    const rows = await addMovies(api, MOST_JOBS + 300);
    await expect.poll(() => stuck.heard.length).toBe(12);
    rows.push(await api.create('Product', product('a')));
    await api.reaches(await api.send('Still going'), 'SENT');
    await caughtUp(api, 'sound');
    expect(sound.heard.map(({ data }) => data.id).sort()).toEqual(rows.map(({ id }) => id).sort());
    await expect.poll(() => figure(api, 'retrying_events', 'late')).toBe(1);
    expect(await figure(api, 'lag_seconds', 'stuck')).toBeGreaterThan(0);
    expect(stuck.heard).toHaveLength(12);
    const jobs = await api.sql(`SELECT FROM marquee_event_queue.jobs WHERE task_identifier LIKE 'stuck %'`);
    expect(jobs).toHaveLength(MOST_JOBS);
  } finally {
    release();
  }
  await caughtUp(api, 'stuck');
  expect(new Set(stuck.heard.map(({ id }) => id)).size).toBe(MOST_JOBS + 300);
});
