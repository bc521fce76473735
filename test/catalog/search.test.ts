import { expect, test } from 'vitest';
import { movie, product } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { walk } from '../support/walk.js';

async function withMovies(...titles) {
  const api = await startApi();
  await api.createMany(
    'Movie',
    titles.map((title) => movie(title)),
  );
  return {
    ...api,
    find: (text, more = '') => api.pluck(`movies(search: ${JSON.stringify(text)} ${more})`, 'title'),
  };
}

test('search ignores case, accents and word order, in any script, and matches a prefix or a typo', async () => {
  const cases = {
    Amélie: ['amelie', 'AMÉL', 'ame\u0301lie', 'ameile'],
    'Star Wars': ['wars star', 'sta wa', 'star wats'],
    'Броненосец Потёмкин': ['потемкин', 'БРОН', 'патемкин'],
    千と千尋の神隠し: ['千尋', '神隠し'],
    기생충: ['기생'],
    'Die Straße': ['strasse'],
    "Ocean's Eleven": ['oceans', 'ocean’s'],
    WALL·E: ['wall-e', 'ＷＡＬＬ'],
  };
  const api = await withMovies(...Object.keys(cases));
  for (const [title, texts] of Object.entries(cases)) {
    for (const text of texts) expect(await api.find(text), text).toEqual([title]);
  }
});

test('exact matches rank first, and near misses show only when nothing matches', async () => {
  const api = await withMovies('The Alien Files', 'Alienation', 'Allen', 'Alien');
  await api.create('Movie', movie('Ripley', { synopsis: 'An alien is aboard.' }));
  expect(await api.find('alien')).toEqual(['Alien', 'The Alien Files', 'Alienation', 'Ripley']);
  expect(await api.find('alien', 'where: { title: { eq: "Allen" } }')).toEqual([]);
  expect(await api.find('alien', 'orderBy: [{ field: TITLE, direction: DESC }], first: 2')).toEqual([
    'The Alien Files',
    'Ripley',
  ]);
});

test('any text gives matches or an empty list', async () => {
  const api = await withMovies('The big, bad cake', 'x'.repeat(200));
  await api.create(
    'Movie',
    movie('Long', { synopsis: Array.from({ length: 3000 }, (_, n) => n.toString(36)).join('') }),
  );
  expect(await api.find('big cake')).toEqual(['The big, bad cake']);
  for (const text of ['a & (', "'", '\\', '%', 'zz:* | !', '😎', '\u0001'])
    expect(await api.find(text), text).toEqual([]);
  expect(await api.find('  ')).toHaveLength(3);
  expect(await api.faults(`{ search(text: "${'a'.repeat(201)}") { totalCount } }`)).toEqual([
    'text TOO_LONG',
  ]);
});

test('equal matches page one by one, also when a better match appears midway', async () => {
  const api = await withMovies('Willow', 'Willow');
  const page = (after) =>
    api.get(
      'query ($after: String) { movies(search: "wilow", first: 1, after: $after) { nodes { id title } pageInfo { endCursor } } }',
      { after },
    );
  const first = await page();
  await api.create('Movie', movie('Wilow'));
  const [second] = (await page(first.pageInfo.endCursor)).nodes;
  expect(second.title).toBe('Willow');
  expect(second.id).not.toBe(first.nodes[0].id);
});

test('Query.search ranks and pages across kinds', async () => {
  const api = await withMovies('Popcorn Nights', 'Willow');
  await api.createMany('Food', [{ name: 'Snacks, popcorn' }, { name: 'Popcorn' }]);
  await api.create('Product', product('a', { name: 'Popcorn tub' }));
  const names = async (args) =>
    (await walk(api, 'search', args, 'displayName')).map((item) => item.displayName);
  expect(await names('text: "popcorn", first: 1')).toEqual([
    'Popcorn',
    'Snacks, popcorn',
    'Popcorn tub',
    'Popcorn Nights',
  ]);
  expect(await names('text: "popcron", kinds: [MOVIE]')).toEqual(['Popcorn Nights']);
  expect(await names('text: " "')).toEqual([]);
  expect(await api.count('search(text: "pop")')).toBe(4);
});

test('customers, categories and nested lists can be searched', async () => {
  const api = await startApi({ template: 'sample' });
  await api.create('Customer', { firstName: 'Zoë', lastName: 'Vance', phone: '+13125550177' });
  for (const text of ['vance zoe', '555-0177', '+13125550177']) {
    expect(await api.pluck(`customers(search: "${text}")`, 'lastName')).toEqual(['Vance']);
  }
  const { nodes } = await api.get(
    '{ categories(search: "concesions") { nodes { products(search: "pop-l") { nodes { sku } } } } }',
  );
  expect(nodes).toEqual([{ products: { nodes: [{ sku: 'POP-L' }] } }]);
});
