import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { date, dateTime, money, number, relation, tags, text } from '../../src/index.js';
import { product, times } from '../support/client.js';
import { startFiles } from '../support/files.js';
import { startApi } from '../support/gateway.js';
import { PHONE, withMessaging } from '../support/messaging.js';
import { marquee, newFolder } from '../support/processes.js';
import { contentsOf, lastTransaction, refusalOf, transactionOf, UNDO, undo } from '../support/undo.js';

test('edits are undone last first, and an undo can be undone', async () => {
  const api = await startApi();
  const { id } = await api.create('Product', product('a', { price: '123456789012345.6789' }));
  const creation = await lastTransaction(api);
  const read = () => api.get(`{ product(id: "${id}") { price stock version createdAt } }`);
  const first = await read();
  const price = await transactionOf(api, api.update('Product', id, { price: '2' }));
  const stock = await transactionOf(api, api.update('Product', id, { stock: 5 }));
  expect(await refusalOf(api, price)).toMatchObject({
    code: 'CONFLICT',
    reason: 'CHANGED',
    message: `This cannot be undone: records have changed since. In the way: ${id}.`,
  });
  expect([await undo(api, stock), await undo(api, price)]).toEqual([1, 1]);
  expect(await read()).toEqual({ ...first, version: 5 });
  expect((await refusalOf(api, price)).reason).toBe('CHANGED');

  const removal = await transactionOf(api, undo(api, creation));
  expect(await read()).toBeNull();
  await undo(api, await transactionOf(api, undo(api, removal)));
  await undo(api, removal);
  expect(await read()).toEqual({ ...first, version: 7 });
});

test('an import goes with the categories that it made, and comes back with its measures', async () => {
  const api = await startFiles();
  const measures = [
    { label: 'cup', grams: 1e-7 },
    { label: 'jar', grams: 2 },
  ];
  await api.create('Food', { name: 'Old', fat: 1e-50, measures });
  const contents = () => contentsOf(api, 'food', 'measure', 'category');
  const before = await contents();
  const rows = times(1200, (n) => ({ name: `Food ${n}`, category: `Group ${n % 3}`, measures }));
  const file = JSON.stringify([
    { name: 'Old', fat: 1, category: 'Group 0', measures: [measures[1]] },
    ...rows,
  ]);
  expect((await api.load('foods', file, 'dryRun')).transactionId).toBeNull();
  const { transactionId } = await api.load('foods', file);
  expect((await api.load('foods', file)).transactionId).toBeNull();
  const after = await contents();

  const edit = await transactionOf(api, api.sql("UPDATE measure SET grams = 3 WHERE label = 'cup'"));
  const conflict = await refusalOf(api, transactionId);
  expect([conflict.count, conflict.recordIds.length]).toEqual([1200, 5]);
  expect(conflict.message).toContain('and 1,195 more');
  await undo(api, edit);

  expect(await undo(api, transactionId)).toBe(1204);
  expect(await contents()).toEqual(before);
  expect(await undo(api, await lastTransaction(api))).toBe(1204);
  expect(await contents()).toEqual(after);
});

test('relations may point any way, unique values may be traded, and no hook runs', async () => {
  const calls = [];
  const unique = { unique: true, required: true };
  const kinds = {
    Hen: {
      fields: {
        name: text({ ...unique, unique: 'ignoring case' }),
        rank: number({ ...unique, whole: true }),
        born: date(unique),
        seen: dateTime({ unique: true }),
        boss: relation('Hen', { required: true, back: 'staff' }),
        eggs: relation('Egg', { many: true }),
      },
      hooks: { validate: () => void calls.push('validate'), afterWrite: () => void calls.push('after') },
    },
    Egg: { fields: { name: text(), mother: relation('Hen', { required: true, back: 'laid' }) } },
  };
  const api = await startApi({ config: { kinds } });
  const [a, b, c, egg] = ['hen_a', 'hen_b', 'hen_c', 'egg_a'].map((id) => `'${id.padEnd(30, '0')}'`);
  const steps = [
    `WITH laid AS (INSERT INTO egg (id, mother_id) VALUES (${egg}, ${a}))
     INSERT INTO hen (id, name, rank, born, seen, boss_id, eggs)
     VALUES (${a}, 'a', -1, '0001-01-02', now(), ${b}, ARRAY[${egg}]), (${b}, ' 1', -2, '2020-01-01', '2020-01-01', ${a}, '{}')`,
    `UPDATE hen SET name = 'x', rank = 9, born = '2021-01-01', seen = NULL WHERE id = ${a};
     UPDATE hen SET name = 'A', rank = -1, born = '0001-01-02', seen = NULL WHERE id = ${b};
     UPDATE hen SET name = ' 1', rank = -2, born = '2020-01-01', seen = '2020-01-01' WHERE id = ${a}`,
    `UPDATE hen SET boss_id = ${a}; DELETE FROM hen WHERE id = ${b}; UPDATE hen SET name = 'a', rank = 3;
     INSERT INTO hen (id, name, rank, born, boss_id) VALUES (${c}, ' 1', -1, '0001-01-02', ${c}); UPDATE egg SET mother_id = ${c}`,
    'TRUNCATE hen, egg',
  ];
  const past = [];
  for (const step of steps)
    past.unshift({
      contents: await contentsOf(api, 'hen', 'egg'),
      id: await transactionOf(api, api.sql(step)),
    });
  for (const { contents, id } of past) {
    const versions = await api.sql('SELECT id, version FROM hen');
    await undo(api, id);
    expect(await contentsOf(api, 'hen', 'egg')).toEqual(contents);
    for (const now of await api.sql('SELECT id, version FROM hen')) {
      const was = versions.find((row) => row.id === now.id);
      if (was) expect(now.version).toBe(was.version + 1);
    }
  }
  expect(calls).toEqual([]);
});

test('a conflict names its cause, and nothing is written', async () => {
  const Shelf = { fields: { name: text(), products: relation('Product', { many: true }) } };
  const api = await startApi({ config: { kinds: { Shelf } } });
  const { id: categoryId } = await api.create('Category', { name: 'Tools' });
  const madeCategory = await lastTransaction(api);
  const [a, b] = await api.createMany('Product', [product('a', { categoryId }), product('b')]);
  const madeProducts = await lastTransaction(api);
  expect(await refusalOf(api, madeCategory)).toMatchObject({ reason: 'IN_USE', recordIds: [categoryId] });
  await api.create('Shelf', { products: [b.id] });
  expect(await refusalOf(api, madeProducts)).toMatchObject({ reason: 'IN_USE', recordIds: [b.id] });

  const unshelved = await transactionOf(api, api.sql('DELETE FROM shelf'));
  const deletion = await transactionOf(api, api.sql('DELETE FROM product'));
  expect(await refusalOf(api, unshelved)).toMatchObject({ reason: 'DANGLING', field: 'products' });
  const taking = await transactionOf(api, api.create('Product', product('b')));
  expect(await refusalOf(api, deletion)).toMatchObject({ reason: 'TAKEN', field: 'sku', recordIds: [b.id] });
  await undo(api, taking);
  await undo(api, madeCategory);
  expect(await refusalOf(api, deletion)).toMatchObject({
    reason: 'DANGLING',
    field: 'categoryId',
    recordIds: [a.id],
  });
  expect(await api.count('products')).toBe(0);
});

test('old values come back under a changed model if they fit it', async () => {
  const configOf = (fields) => ({ kinds: { Book: { fields } } });
  const first = await startApi({
    config: configOf({ code: text(), pages: text(), topic: text(), note: text(), price: number() }),
  });
  const deletions = [];
  for (const book of [{ code: 'a', pages: '12' }, { code: 'b', pages: 'many' }, { code: 'too long' }, {}]) {
    await first.create('Book', { ...book, topic: 'sky', note: 'Kept', price: 1.5 });
    deletions.push(await transactionOf(first, first.sql('DELETE FROM book')));
  }
  const api = await startApi({
    databaseUrl: first.databaseUrl,
    config: configOf({
      isbn: text({ renamedFrom: 'code', max: 3, required: true }),
      pages: number({ whole: true }),
      topic: tags(),
      price: money(),
      shelf: text({ default: 'New' }),
    }),
  });
  expect(await undo(api, deletions[0])).toBe(1);
  expect(await api.sql('SELECT code, pages, topic, note, price, shelf FROM book')).toEqual([
    { code: 'a', pages: 12, topic: ['sky'], note: 'Kept', price: '1.5000', shelf: 'New' },
  ]);
  for (const [index, words] of [
    'pages now must be a whole',
    'isbn now cannot be more',
    'isbn now is required',
  ].entries())
    expect(await refusalOf(api, deletions[index + 1])).toMatchObject({
      reason: 'UNFIT',
      message: expect.stringContaining(`Book.${words}`),
    });
});

test('of several undos at once, one wins', async () => {
  const api = await startApi();
  await api.createMany(
    'Product',
    times(50, (n) => product(`p${n}`)),
  );
  for (const write of ['UPDATE product SET stock = 1', 'DELETE FROM product']) {
    const id = await transactionOf(api, api.sql(write));
    const answers = await Promise.all(times(4, () => api.ask(UNDO, { id })));
    const outcomes = answers.map(({ data, errors }) => errors?.[0].extensions.reason ?? data.undo);
    expect(outcomes.sort()).toEqual([50, 'CHANGED', 'CHANGED', 'CHANGED']);
  }
  expect(await api.sql('SELECT DISTINCT version, stock FROM product')).toEqual([{ version: 4, stock: 0 }]);
});

test('it leaves messages and consent alone, and knows no pruned transaction', async () => {
  const api = withMessaging(await startApi());
  const { id } = await api.create('Customer', { company: 'Acme', phone: PHONE });
  await api.send('Hello');
  const optOut = `INSERT INTO opt_out VALUES ('${PHONE}')`;
  const deletion = await transactionOf(api, api.sql(`DELETE FROM customer; ${optOut}`));
  expect(await undo(api, deletion)).toBe(1);
  expect([await api.pluck('customers', 'optedOut'), await api.pluck('messages', 'customerId')]).toEqual([
    [true],
    [id],
  ]);

  await api.sql("UPDATE message SET status = 'DELIVERED'");
  const [{ serial }] = await api.sql('SELECT max(id) AS serial FROM marquee_transaction');
  expect(await refusalOf(api, `txn_${serial}`)).toMatchObject({ code: 'CONFLICT', reason: 'NOTHING' });

  const edit = await transactionOf(api, api.update('Customer', id, { company: 'Zed' }));
  await api.sql(
    'UPDATE marquee_history SET pruned_position = (SELECT max(position) FROM marquee_transaction)',
  );
  for (const unknown of [edit, 'txn_1', 'txn_9999999999999999', "'"])
    expect((await refusalOf(api, unknown)).code).toBe('NOT_FOUND');
});

test('an import says how to undo it, and the command does so', async () => {
  const api = await startApi();
  const options = { cwd: newFolder(), env: { DATABASE_URL: api.databaseUrl } };
  writeFileSync(`${options.cwd}/a.csv`, 'title,director,category\nUp,Docter,Family');
  const { stderr } = await marquee(['import', 'movies', 'a.csv'], options);
  const args = /marquee (undo \S+)/.exec(stderr)[1].split(' ');
  expect(await marquee(args, options)).toMatchObject({ status: 0, stdout: '2 records put back.\n' });
  expect(await marquee(args, options)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('changed since'),
  });
  expect(await api.count('movies')).toBe(0);
});
