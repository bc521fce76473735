import { expect, test } from 'vitest';
import { boolean, choice, number, relation, tags, text } from '../../src/fields/index.js';
import { creation, movie, product, times } from '../support/client.js';
import { runSql } from '../support/databases.js';
import { newDatabase, startApi } from '../support/gateway.js';
import { giveModel, shapeOf } from '../support/models.js';
import { begin } from '../support/sessions.js';

const books = (fields, more) => ({ Book: { fields: { title: text({ search: true }), ...fields }, ...more } });
const start = (kinds, { databaseUrl } = {}) => startApi({ databaseUrl, config: { kinds } });

const waitersIn = (url) =>
  runSql(
    url,
    "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'",
  );

test('names that SQL or Marquee already uses get tables, columns and ids of their own', async () => {
  const long = 'a'.repeat(60);
  const fields = {
    user: text({ search: true }),
    searchText: text(),
    xmin: text(),
    [long]: text(),
    [`${long}b`]: text(),
  };
  const api = await start({
    Order: { fields },
    Cat: { fields },
    ApiKey: { fields },
    MarqueeModel: { fields },
  });
  const values = Object.fromEntries(Object.keys(fields).map((name, index) => [name, `value${index}`]));
  for (const type of ['Order', 'Cat', 'ApiKey', 'MarqueeModel'])
    expect(await api.create(type, values, Object.keys(fields).join(' '))).toMatchObject(values);
  expect(await api.pluck('orders(search: "value0")', 'user')).toEqual(['value0']);
  expect(await api.pluck('cats', 'id')).toEqual([expect.stringMatching(/^catx_/)]);
  expect(await api.sql('SELECT search_text_2 FROM api_key_2')).toEqual([{ search_text_2: 'value1' }]);
});

test('an older instance goes on serving through renames, additions and a change of type', async () => {
  const old = await start(books({ code: text(), pages: text() }));
  const { id } = await old.create('Book', { title: 'Emma', code: 'e1', pages: '474' });
  const read = () => old.get(`{ book(id: "${id}") { code pages } }`);
  // Often enough for the statements to be prepared.
  for (let round = 0; round < 8; round += 1) await old.create('Book', { title: 'Filler' }).then(read);

  const fields = {
    isbn: text({ renamedFrom: 'code' }),
    pages: number({ whole: true }),
    isNew: boolean({ default: true }),
  };
  const kinds = { Volume: books(fields, { renamedFrom: 'Book' }).Book };
  const api = await start(kinds, old);
  await old.update('Book', id, { code: 'e2' });
  expect(await read()).toEqual({ code: 'e2', pages: '474' });
  expect(await api.get(`{ volume(id: "${id}") { isbn pages isNew } }`)).toEqual({
    isbn: 'e2',
    pages: 474,
    isNew: true,
  });

  await api.sql('DELETE FROM book');
  kinds.Volume.fields = { ...kinds.Volume.fields, pages: text(), shelf: text({ required: true }) };
  await giveModel(api.databaseUrl, kinds);
  expect(await old.error(creation('Book'), { input: { title: 'Lost' } })).toMatchObject({
    code: 'UNAVAILABLE',
    message: expect.stringContaining('needs a value in the column shelf'),
  });
});

test('a searchable field is added without a rewrite, and leaves search when it is taken out', async () => {
  const plain = await startApi();
  const { id } = await plain.create('Product', product('p1'));
  await plain.create('Customer', { firstName: 'Ada', phone: '+14155550123' });
  const stored = `SELECT pg_relation_filenode('product'), ctid, search_text FROM product
    UNION ALL SELECT pg_relation_filenode('customer'), ctid, search_text FROM customer`;
  const before = await plain.sql(stored);
  const fields = { brand: text({ search: true }), labels: tags({ search: true }) };
  const api = await start({ Product: { fields }, Customer: { fields } }, plain);
  expect(await api.sql(stored)).toEqual(before);

  await api.sql("UPDATE customer SET search_text = ''");
  expect((await api.sql(stored))[1].search_text).toBe(before[1].search_text);
  await api.update('Product', id, { brand: 'Acme', labels: ['shiny'] });
  expect(await api.pluck('products(search: "acme shiny p1")', 'version')).toEqual([2]);
  await giveModel(api.databaseUrl, {});
  expect(await api.sql('SELECT search_text, version, brand FROM product')).toEqual([
    { search_text: before[0].search_text, version: 2, brand: 'Acme' },
  ]);
});

test('a stricter model names the rows in its way, and changes nothing', async () => {
  const url = await newDatabase();
  const loose = { code: text(), pages: text(), format: choice(['A', 'B']), note: text(), editor: text() };
  await giveModel(url, books(loose));
  await runSql(
    url,
    `INSERT INTO book (id, code, pages, format, note, editor) VALUES
     ('book_1', 'x', '007', 'A', 'long', 'nobody'), ('book_2', 'X', '7', 'B', NULL, NULL)`,
  );
  const shape = await shapeOf(url);
  for (const [strict, reason] of [
    [{ code: text({ unique: 'ignoring case' }) }, 'Book.code must be unique. In the way: book_1, book_2.'],
    [{ pages: number() }, 'Book.pages must be a number. In the way: book_1.'],
    [{ format: choice(['A']) }, 'Book.format must be one of A. In the way: book_2.'],
    [{ note: text({ required: true }) }, 'Book.note is required, and has no default. In the way: book_2.'],
    [{ note: text({ max: 3 }) }, 'Book.note cannot be more than 3 characters. In the way: book_1.'],
    [
      { editor: relation('Movie') },
      'Book.editor must hold ids of the kind that it relates to. In the way: book_1.',
    ],
    [{ shelf: text({ default: 'a', unique: true }) }, 'Book.shelf must be unique'],
    [{ note: text({ renamedFrom: 'code' }) }, 'Book.note has data of its own'],
  ])
    await expect(giveModel(url, books({ ...loose, added: text(), ...strict }))).rejects.toThrow(reason);
  await expect(giveModel(url, { Film: { renamedFrom: 'Movie' } })).rejects.toThrow(
    'built-in kinds keep their names',
  );
  expect(await shapeOf(url)).toEqual(shape);
});

test('a renamedFrom that was forgotten at first still brings the data, and the old name can be used anew', async () => {
  const url = await newDatabase();
  await giveModel(url, books({ code: text() }));
  await runSql(url, "INSERT INTO book (code) VALUES ('kept')");
  await giveModel(url, books({ isbn: text() }));
  const kinds = books({ isbn: text({ renamedFrom: 'code' }), code: text() });
  await giveModel(url, kinds);
  const api = await start(kinds, { databaseUrl: url });
  expect(await api.get('{ books { nodes { isbn code } } }')).toEqual({
    nodes: [{ isbn: 'kept', code: null }],
  });
});

test('a list of ids is kept as sound as a foreign key, also in a race', async () => {
  const url = await newDatabase();
  await giveModel(url, books({ sequels: relation('Book', { many: true }) }));
  const refused = (sql) =>
    expect(runSql(url, `SET search_path = ''; ${sql}`)).rejects.toMatchObject({ code: '23503' });
  await runSql(
    url,
    "INSERT INTO book (id, sequels) VALUES ('book_1', '{book_2}'), ('book_2', '{}'), ('book_3', '{}'), ('book_4', '{}')",
  );
  await refused("INSERT INTO public.book (id, sequels) VALUES ('book_9', '{book_1,book_0}')");
  await refused("UPDATE public.book SET sequels = '{NULL}'");
  await refused("DELETE FROM public.book WHERE id = 'book_2'");
  await refused("UPDATE public.book SET id = 'book_8' WHERE id = 'book_2'");

  const list = (id) => `UPDATE public.book SET sequels = '{${id}}' WHERE id = 'book_1'`;
  const remove = (id) => `DELETE FROM public.book WHERE id = '${id}'`;
  for (const [first, second] of [
    [list('book_3'), remove('book_3')],
    [remove('book_4'), list('book_4')],
  ]) {
    const client = await begin(url, first);
    const loser = refused(second);
    await expect.poll(() => waitersIn(url)).toHaveLength(1);
    await Promise.all([client.query('COMMIT'), loser]);
  }
});

test('what is taken out stops constraining, and can be put back', async () => {
  const kinds = books({
    isbn: text({ required: true, unique: true }),
    film: relation('Product'),
    extras: relation('Product', { many: true, back: 'extraOf' }),
  });
  const api = await start(kinds);
  const category = await api.create('Category', { name: 'Drama' });
  await api.create('Movie', movie('Emma', { categoryId: category.id }));
  const [gone, kept] = await api.createMany('Product', [product('a'), product('b')]);
  await api.create('Book', { isbn: '1', filmId: gone.id, extras: [gone.id, kept.id] });

  await giveModel(api.databaseUrl, { ...books(), Movie: false });
  await api.sql(
    "DELETE FROM category; DELETE FROM product WHERE sku = 'a'; INSERT INTO book (title) VALUES ('New')",
  );
  await expect(giveModel(api.databaseUrl, kinds)).rejects.toThrow('Book.isbn is required');
  await api.sql("DELETE FROM book WHERE title = 'New'");
  await giveModel(api.databaseUrl, kinds);
  expect(await api.sql('SELECT isbn, film_id, extras FROM book')).toEqual([
    { isbn: '1', film_id: null, extras: [kept.id] },
  ]);
  expect(await api.pluck('movies', 'title')).toEqual(['Emma']);
  await expect(api.sql('DELETE FROM product')).rejects.toMatchObject({ code: '23503' });
});

test('a change waits for a long transaction without stopping others, and is whole or absent when it is killed', async () => {
  const url = await newDatabase();
  const shape = await shapeOf(url);
  const kinds = { ...books({ about: relation('Product') }), Movie: { fields: { studio: text() } } };
  // The foreign key comes last, so the change is cut off with its tables and columns already made.
  const writer = await begin(url, 'LOCK product IN ROW EXCLUSIVE MODE');
  const killed = expect(giveModel(url, kinds)).rejects.toThrow('The model was not changed');
  const kill = `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE datname = current_database() AND wait_event_type = 'Lock' AND query LIKE '%FOREIGN KEY%'`;
  await expect.poll(() => runSql(url, kill), { interval: 20, timeout: 20_000 }).toHaveLength(1);
  await killed;
  expect(await shapeOf(url)).toEqual(shape);

  const changes = Promise.all(times(3, () => giveModel(url, kinds)));
  await expect.poll(async () => (await waitersIn(url)).length, { interval: 20 }).toBeGreaterThan(0);
  await runSql(url, "INSERT INTO movie (title, director) VALUES ('Meanwhile', 'x')");
  await writer.query('COMMIT');
  expect((await changes).flatMap(({ plan }) => plan)).toEqual([
    'Add Movie.studio, in the column studio',
    'Add Book, in the table book',
  ]);
});

test('with no config, a gateway serves the built-in model and says so, unless that would show hidden rows', async () => {
  const databaseUrl = await newDatabase();
  await giveModel(databaseUrl, { ...books(), Product: { fields: { brand: text({ default: 'Own' }) } } });
  const shape = await shapeOf(databaseUrl);
  const api = await startApi({ databaseUrl });
  expect(api.gateway.notices[0]).toContain('what its config says of Book, Product');
  await api.create('Product', product('a'));
  expect(await api.sql('SELECT brand FROM product')).toEqual([{ brand: 'Own' }]);
  expect(await shapeOf(databaseUrl)).toEqual(shape);

  await giveModel(databaseUrl, { Product: { rows: { read: () => false } } });
  await expect(startApi({ databaseUrl })).rejects.toThrow('limits who sees Product records');
});
