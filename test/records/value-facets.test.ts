import { expect, test } from 'vitest';
import { startBookshop } from '../support/bookshop.js';
import { product } from '../support/client.js';

const facet = (field, more = '') => `facets { values(field: "${field}" ${more}) { value count } }`;
const shown = ({ facets }) => facets.values.map(({ value, count }) => `${value} ${count}`);

test('values are counted for each type of field, over all that a list picks, largest count first', async () => {
  const { api } = await startBookshop();
  const counts = async (list, ...args) => shown(await api.get(`{ ${list} { ${facet(...args)} } }`));
  expect(await counts('books(first: 1)', 'brand')).toEqual(['Acme 2', 'Zed 1']);
  expect(await counts('books', 'format')).toEqual(['PAPERBACK 2', 'HARDCOVER 1']);
  expect(await counts('books', 'signed')).toEqual(['false 2', 'true 1']);
  expect(await counts('books', 'pages')).toEqual(['20 1', '100 1', '300 1']);
  expect(await counts('books', 'price')).toEqual(['9.50 2']);
  expect(await counts('books', 'topics')).toEqual(['sky 2', 'maps 1']);
  expect(await counts('books', 'pages', 'top: 2')).toEqual(['20 1', '100 1']);
  expect(await counts('books', 'pages', 'top: 0')).toEqual([]);
  expect(await counts('books(search: "star", where: { pages: { lt: 200 } })', 'topics')).toEqual([
    'maps 1',
    'sky 1',
  ]);
  expect(await counts('orders', 'state')).toEqual(['PAID 2', 'OPEN 1']);

  const { nodes } = await api.get(`{ authors { nodes { written { ${facet('topics', 'top: 1')} } } } }`);
  expect(nodes.map(({ written }) => shown(written))).toEqual([['sky 2'], ['maps 1'], []]);
});

test('a search adds up the values of all kinds before it takes the top', async () => {
  const { api } = await startBookshop();
  const brands = ['Best', 'Best', 'Zed', 'Zed'];
  await api.createMany(
    'Product',
    brands.map((brand, n) => product(`P${n}`, { name: 'Star', brand })),
  );
  const counts = async (args, more) =>
    shown(await api.get(`{ search(${args}) { ${facet('brand', more)} } }`));
  expect(await counts('text: "star"')).toEqual(['Zed 3', 'Best 2', 'Acme 1']);
  expect(await counts('text: "star"', 'top: 1')).toEqual(['Zed 3']);
  expect(await counts('text: "star", kinds: [MOVIE]')).toEqual([]);
  expect(await counts('text: " "')).toEqual([]);
});

test('a field that is no facet is a field error, and one with a scope needs it', async () => {
  const { api } = await startBookshop();
  const reader = await api.withScopes('catalog:read');
  expect((await reader.error(`{ books { ${facet('title')} } }`)).fieldErrors).toMatchObject([
    { field: 'field', message: 'Field must be one of brand, pages, price, format, signed, topics.' },
  ]);
  expect(await api.faults(`{ movies { ${facet('constructor', 'top: 501')} } }`)).toEqual([
    'field INVALID',
    'top TOO_BIG',
  ]);
  expect(shown(await api.get(`{ books { ${facet('supplier')} } }`))).toEqual(['Ink 1']);
  for (const list of ['books', 'search(text: "moon")']) {
    const { data, errors } = await reader.ask(`{ list: ${list} { totalCount ${facet('supplier')} } }`);
    expect(data.list).toEqual({ totalCount: expect.any(Number), facets: { values: null } });
    expect(errors[0].extensions).toMatchObject({ code: 'FORBIDDEN', scope: 'catalog:cost' });
  }
});
