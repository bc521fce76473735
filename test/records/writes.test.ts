import { expect, test } from 'vitest';
import { tags } from '../../src/index.js';
import { change, movie, product, times } from '../support/client.js';
import { startApi } from '../support/gateway.js';

test('a record is stored trimmed, in NFC, with its defaults', async () => {
  const api = await startApi();
  const input = { sku: ' a ', name: 'Cafe\u0301', price: 2.4, description: ' ' };
  expect(
    await api.create('Product', input, 'version sku name displayName price currency stock description'),
  ).toEqual({
    id: expect.stringMatching(/^prod_[0-9a-z]{26}$/),
    version: 1,
    sku: 'a',
    name: 'Café',
    displayName: 'Café',
    price: '2.40',
    currency: 'USD',
    stock: 0,
    description: null,
  });
});

test('an update keeps what is left out, and clears what is null', async () => {
  const api = await startApi();
  const { id } = await api.create('Movie', movie('a', { rating: 5, synopsis: 'Kept' }));
  expect(await api.update('Movie', id, { rating: null }, 'version rating synopsis')).toEqual({
    id,
    version: 2,
    rating: null,
    synopsis: 'Kept',
  });
});

test('of writers that hold one version, exactly one wins', async () => {
  const api = await startApi();
  const { id } = await api.create('Product', product('a'));
  const answers = await Promise.all(
    times(8, (stock) => api.ask(change('Product'), { id, input: { stock }, ifVersion: 1 })),
  );
  expect(answers.flatMap(({ errors }) => errors?.[0].extensions ?? [])).toEqual(
    times(7, () => ({ code: 'CONFLICT', currentVersion: 2 })),
  );
  expect((await api.error(`mutation { deleteProduct(id: "${id}", ifVersion: 1) }`)).code).toBe('CONFLICT');
  expect(await api.get(`mutation { deleteProduct(id: "${id}", ifVersion: 2) }`)).toBe(id);
});

test('plain SQL gets working ids and moves versions on', async () => {
  const api = await startApi();
  const [{ id }] = await api.sql("INSERT INTO movie (title, director) VALUES ('a', 'b') RETURNING id");
  await api.sql('UPDATE movie SET rating = 1');
  expect(await api.get(`{ node(id: "${id}") { __typename version } }`)).toEqual({
    __typename: 'Movie',
    version: 2,
  });
});

test('a food and its measures change together or not at all', async () => {
  const api = await startApi({ logLevel: 'silent' });
  const fields = 'version name measures { label calories }';
  const { id } = await api.create('Food', {
    name: 'Oats',
    calories: 400,
    measures: [{ label: 'cup', grams: 80 }],
  });
  const changed = await api.update(
    'Food',
    id,
    {
      measures: [
        { label: 'b', grams: 10 },
        { label: 'a', grams: 1 },
      ],
    },
    fields,
  );
  expect(changed).toEqual({
    id,
    version: 2,
    name: 'Oats',
    measures: [
      { label: 'b', calories: 40 },
      { label: 'a', calories: 4 },
    ],
  });

  await api.sql("ALTER TABLE food ADD CHECK (name <> 'Refused')");
  expect((await api.error(change('Food'), { id, input: { name: 'Refused', measures: [] } })).code).toBe(
    'INTERNAL_SERVER_ERROR',
  );
  expect(await api.get(`{ food(id: "${id}") { id ${fields} } }`)).toEqual(changed);
});

test('a category in use cannot be deleted, and a batch delete is all or none', async () => {
  const api = await startApi();
  const category = await api.create('Category', { name: 'Used' });
  const { id } = await api.create('Movie', movie('a', { categoryId: category.id }));
  expect((await api.error(`mutation { deleteCategory(id: "${category.id}") }`)).code).toBe('CONFLICT');
  expect((await api.error(`mutation { deleteMovies(ids: ["${id}", "${category.id}"]) }`)).code).toBe(
    'NOT_FOUND',
  );
  expect(await api.get(`mutation { deleteMovies(ids: ["${id}"]) }`)).toEqual([id]);
  expect(await api.get(`mutation { deleteCategory(id: "${category.id}") }`)).toBe(category.id);
});

test("an unknown, malformed or other type's id reads as null, and cannot be written", async () => {
  const api = await startApi();
  const food = await api.create('Food', { name: 'a' });
  for (const id of [food.id, 'nonsense', `mov_${'0'.repeat(26)}`]) {
    expect(await api.get(`{ movie(id: "${id}") { id } }`)).toBeNull();
    expect((await api.error(change('Movie'), { id, input: {} })).code).toBe('NOT_FOUND');
  }
});

test.each([
  ['one statement', undefined],
  ['a transaction', { afterWrite() {} }],
])('null empties a list that has a default, in %s', async (_way, hooks) => {
  const fields = { labels: tags({ default: ['new'] }), shelves: tags({ required: true, default: ['top'] }) };
  const api = await startApi({ config: { kinds: { Note: { fields, hooks } } } });
  const { id, labels } = await api.create('Note', { labels: null }, 'labels');
  expect(labels).toEqual(['new']);
  expect(await api.update('Note', id, { labels: null }, 'labels')).toEqual({ id, labels: [] });
  for (const shelves of [null, []])
    expect(await api.faults(change('Note'), { id, input: { shelves } })).toEqual(['shelves REQUIRED']);
});
