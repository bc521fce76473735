import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { openDatabase } from '../../src/database/open.js';
import { pruneHistory } from '../../src/history/prune.js';
import { boolean, number, relation, text } from '../../src/index.js';
import { checkSettings } from '../../src/settings.js';
import { movie, product, times } from '../support/client.js';
import { withFiles } from '../support/files.js';
import { newDatabase, startApi } from '../support/gateway.js';
import { changesOf, POLL } from '../support/history.js';
import { marquee, newFolder } from '../support/processes.js';
import { CATALOG_CHANGED, eventsOf, expectSubscriptions, transports } from '../support/streams.js';

test('every write is logged with its author and its values, whichever way it came', async () => {
  const api = withFiles(await startApi());
  const { id } = await api.create('Product', product('a', { price: '123456789012345.6789' }));
  await api.update('Product', id, { stock: 2, name: 'Product a' });
  await api.load('products', 'sku,description\na,Filed');
  await api.sql(
    'BEGIN; UPDATE product SET stock = 9; ROLLBACK; UPDATE product SET stock = 3; UPDATE product SET stock = 4',
  );
  await api.sql('TRUNCATE product');
  const whole = {
    sku: 'a',
    name: 'Product a',
    price: '123456789012345.6789',
    currency: 'USD',
    categoryId: null,
  };
  expect(await changesOf(api, `recordId: "${id}"`)).toMatchObject([
    { kind: 'Product', by: 'admin', action: 'CREATED', before: null, after: { ...whole, stock: 0 } },
    { by: 'admin', action: 'UPDATED', before: { stock: 0 }, after: { stock: 2 } },
    { by: 'admin', before: { description: null }, after: { description: 'Filed' } },
    { by: null, before: { stock: 2 }, after: { stock: 4 } },
    { action: 'DELETED', before: { ...whole, stock: 4 }, after: null },
  ]);
  expect((await changesOf(api))[1].after).toEqual({ stock: 2 });
});

test("a food's measures are part of its change, and a message's text is part of none", async () => {
  const api = await startApi();
  const [cup, jar] = [
    { label: 'cup', grams: 1.5 },
    { label: 'jar', grams: 2 },
  ];
  const { id } = await api.create('Food', { name: 'a', measures: [cup] });
  await api.update('Food', id, { measures: [jar, cup] });
  await api.sql("UPDATE measure SET grams = 3 WHERE label = 'jar'");
  await api.get(`mutation { deleteFood(id: "${id}") }`);
  await api.get('mutation { sendMessage(input: { to: "+14155550123", body: "Secret" }) { id } }');
  await api.sql("UPDATE message SET status = 'DELIVERED'");
  const last = [{ ...jar, grams: 3 }, cup];
  expect(
    (await changesOf(api)).map(({ action, before, after }) => [action, before?.measures, after?.measures]),
  ).toEqual([
    ['CREATED', undefined, [cup]],
    ['UPDATED', [cup], [jar, cup]],
    ['UPDATED', [jar, cup], last],
    ['DELETED', last, undefined],
  ]);
  expect(JSON.stringify(await api.sql('SELECT * FROM marquee_change'))).not.toContain('Secret');
});

test('a client that polls sees each change once, whatever order transactions commit in', async () => {
  const api = await startApi();
  const writers = await Promise.all(
    times(4, async () => {
      const client = new pg.Client(api.databaseUrl);
      await client.connect();
      onTestFinished(() => client.end());
      return client;
    }),
  );
  const insert = (client, title) =>
    client.query(
      "INSERT INTO movie (title, director) SELECT $1 || '-' || n, 'x' FROM generate_series(1, 3) n",
      [title],
    );
  const [slow, ...quick] = writers;
  await slow.query('BEGIN');
  await insert(slow, 'slow');

  const pollers = times(2, () => ({ seen: [], after: null }));
  async function poll(poller) {
    const { nodes, pageInfo } = await api.get(POLL, { after: poller.after, first: 7 });
    poller.seen.push(...nodes.map(({ after }) => after.title));
    poller.after = pageInfo.endCursor;
    return poller.seen.length;
  }
  const writing = Promise.all(
    quick.map(async (client, writer) => {
      for (let n = 0; n < 15; n += 1) {
        await client.query('BEGIN');
        await insert(client, `${writer}-${n}`);
        await client.query(
          `SELECT pg_sleep(${((n * 7 + writer * 3) % 5) / 200}); ${n % 5 === 4 ? 'ROLLBACK' : 'COMMIT'}`,
        );
      }
    }),
  );
  const allSee = (count) =>
    Promise.all(pollers.map((poller) => expect.poll(() => poll(poller), { interval: 5 }).toBe(count)));
  await Promise.all([writing, allSee(108)]);
  await slow.query('COMMIT');
  await allSee(111);
  expect(pollers[0].seen).toEqual(pollers[1].seen);
  expect(pollers[0].seen.toSorted()).toEqual(
    (await api.sql('SELECT title FROM movie')).map(({ title }) => title).sort(),
  );

  const { nodes, pageInfo, totalCount } = await api.get(
    '{ changes(last: 2) { totalCount nodes { after } pageInfo { startCursor hasPreviousPage } } }',
  );
  expect([nodes.map(({ after }) => after.title), pageInfo.hasPreviousPage, totalCount]).toEqual([
    ['slow-2', 'slow-3'],
    true,
    111,
  ]);
  expect(await changesOf(api, `last: 1, before: "${pageInfo.startCursor}"`)).toMatchObject([
    { after: { title: 'slow-1' } },
  ]);
});

test('history and events keep to scopes and row rules, also once a row is gone', async () => {
  const rows = { read: () => ({ published: { eq: true } }) };
  const Product = {
    fields: { published: boolean({ default: false }), like: relation('Product', { back: 'likes' }) },
    rows,
  };
  const api = await startApi({ config: { kinds: { Product } } });
  const reader = await api.withScopes('history:read');
  const events = transports.ws(reader, CATALOG_CHANGED);
  await expectSubscriptions(api, 1);
  const draft = await api.create('Product', product('draft'));
  const { id } = await api.create(
    'Product',
    product('a', { published: true, actualCost: '1', likeId: draft.id }),
  );
  await api.create('Customer', { company: 'Hidden' });
  await expect.poll(() => events.results).toHaveLength(1);
  const [created, ...others] = await changesOf(reader);
  expect([created.recordId, created.after.likeId, 'actualCost' in created.after, others]).toEqual([
    id,
    null,
    false,
    [],
  ]);

  await api.get(`mutation { deleteProducts(ids: ["${draft.id}", "${id}"]) }`);
  await api.create('Movie', movie('Last'));
  await expect
    .poll(() => eventsOf(events).map(({ action, id }) => [action, id]))
    .toEqual([
      ['CREATED', id],
      ['DELETED', id],
      ['CREATED', expect.stringMatching(/^mov/)],
    ]);
  expect((await changesOf(reader, 'kinds: ["Product"]')).map(({ recordId }) => recordId)).toEqual([id, id]);
  expect(await changesOf(reader, `recordId: "${draft.id}"`)).toEqual([]);
  expect(await reader.faults('{ changes(kinds: ["Nope"], after: "x") { totalCount } }')).toEqual([
    'after INVALID',
    'kinds INVALID',
  ]);
  expect((await api.as(null).error('{ changes { totalCount } }')).scope).toBe('history:read');
});

test('history survives a renamed field and a restore, after which old cursors say so', async () => {
  const first = await startApi({ config: { kinds: { Book: { fields: { code: text() } } } } });
  await first.create('Book', { code: 'x' });
  const { endCursor } = (await first.get(POLL)).pageInfo;
  const [cwd, databaseUrl] = [newFolder(), await newDatabase(null)];
  await marquee(['backup', 'file'], { cwd, env: { DATABASE_URL: first.databaseUrl } });
  expect(await marquee(['restore', 'file'], { cwd, env: { DATABASE_URL: databaseUrl } })).toMatchObject({
    status: 0,
  });
  const api = await startApi({
    databaseUrl,
    config: { kinds: { Book: { fields: { isbn: text({ renamedFrom: 'code' }) } } } },
  });
  await api.create('Book', { isbn: 'y' });
  expect((await changesOf(api)).map(({ after }) => after.isbn)).toEqual(['x', 'y']);
  expect((await api.error(POLL, { after: endCursor })).fieldErrors[0].message).toContain('restored');
});

test('old changes are pruned in small batches, and a cursor that missed some says so', async () => {
  const api = await startApi();
  await api.sql("INSERT INTO movie (title, director) SELECT n, 'x' FROM generate_series(1, 2500) n");
  const behind = (await api.get(POLL)).pageInfo.endCursor;
  const caughtUp = (await api.get('{ changes(last: 1) { pageInfo { endCursor } } }')).pageInfo.endCursor;
  await api.sql("UPDATE marquee_transaction SET at = now() - interval '31 days'");
  await api.create('Movie', movie('New'));
  const { db, close } = await openDatabase(checkSettings({ databaseUrl: api.databaseUrl }), console);
  onTestFinished(close);
  const left = [];
  while ((await pruneHistory(db, 30)) && left.length < 9) left.push(await db.marqueeChange.count());
  expect(left).toEqual([1501, 501, 1]);
  expect((await api.error(POLL, { after: behind })).fieldErrors[0].message).toContain('too old');
  expect((await api.get(POLL, { after: caughtUp })).nodes).toMatchObject([{ after: { title: 'New' } }]);
});

test('a deleted row that no longer fits its fields is hidden from a restricted caller, and breaks nothing', async () => {
  const config = (shelf) => ({
    kinds: { Product: { fields: { shelf }, rows: { read: () => ({ stock: { eq: 0 } }) } } },
  });
  const before = await startApi({ config: config(text()) });
  const ids = (
    await before.createMany('Product', [product('a', { shelf: 'top' }), product('b', { shelf: '2' })])
  ).map(({ id }) => id);
  await before.get(`mutation { deleteProducts(ids: ${JSON.stringify(ids)}) }`);
  await before.gateway.close();
  const api = await startApi({ config: config(number()), databaseUrl: before.databaseUrl });
  const changes = await changesOf(await api.withScopes('history:read', 'catalog:read'));
  expect(changes.map(({ recordId }) => recordId)).toEqual([ids[1], ids[1]]);
});
