import { expect, test } from 'vitest';
import { movie, product, times } from '../support/client.js';
import { startApi } from '../support/gateway.js';

const titles = (api, args) => api.pluck(`movies(${args})`, 'title');
const odata = (expression) => `filter: ${JSON.stringify(expression)}`;

test('wildcards and quotes in a text filter are plain text', async () => {
  const api = await startApi();
  await api.createMany(
    'Movie',
    ['a_b', 'axb', '100%', "it's \\ here"].map((title) => movie(title)),
  );
  expect(await titles(api, 'where: { title: { contains: "_" } }')).toEqual(['a_b']);
  expect(await titles(api, 'where: { title: { contains: "%" } }')).toEqual(['100%']);
  expect(await titles(api, odata("contains(Title, '''s \\')"))).toEqual(["it's \\ here"]);
});

test('text matching ignores case in any script, and the form of accents', async () => {
  const api = await startApi();
  await api.createMany(
    'Movie',
    ['Ame\u0301lie', 'Οδός', 'Брат', 'Straße'].map((title) => movie(title)),
  );
  expect(await titles(api, 'where: { title: { eq: "Ame\u0301lie" } }')).toEqual(['Amélie']);
  expect(await titles(api, 'where: { title: { startsWith: "AMÉ" } }')).toEqual(['Amélie']);
  expect(await titles(api, 'where: { title: { endsWith: "Σ" } }')).toEqual(['Οδός']);
  expect(await titles(api, 'where: { title: { contains: "бРа" } }')).toEqual(['Брат']);
  expect(await titles(api, 'where: { title: { endsWith: "SSE" } }')).toEqual(['Straße']);
});

test('ne and not include nulls, and empty lists follow logic', async () => {
  const api = await startApi();
  await api.createMany('Movie', [
    movie('a', { synopsis: 'A' }),
    movie('b', { synopsis: 'B' }),
    movie('none'),
  ]);
  expect(await titles(api, 'where: { synopsis: { ne: "A" } }')).toEqual(['b', 'none']);
  expect(await titles(api, 'where: { not: { synopsis: { lt: "B" } } }')).toEqual(['b', 'none']);
  expect(await titles(api, 'where: { or: [] }')).toEqual([]);
  expect(await titles(api, 'where: { title: { in: [] } }')).toEqual([]);
  expect(await titles(api, 'where: { and: [] }')).toHaveLength(3);
});

test('a null operand is an error that points to isNull', async () => {
  const api = await startApi();
  const { fieldErrors } = await api.error('{ movies(where: { synopsis: { eq: null } }) { totalCount } }');
  expect(fieldErrors).toEqual([
    {
      field: 'where',
      path: ['where', 'synopsis', 'eq'],
      code: 'INVALID',
      message: expect.stringContaining('isNull'),
    },
  ]);
});

test('each quantifier over a list looks at the list afresh', async () => {
  const api = await startApi();
  const food = (name, ...labels) => ({ name, measures: labels.map((label) => ({ label, grams: 1 })) });
  await api.createMany('Food', [food('both', 'cup', 'tbsp'), food('cup', 'cup'), food('bare')]);
  const names = (args) => api.pluck(`foods(${args})`, 'name');
  const has = (quantifier, label) => `{ measures: { ${quantifier}: { label: { eq: "${label}" } } } }`;
  expect(await names(`where: { and: [${has('some', 'cup')}, ${has('some', 'tbsp')}] }`)).toEqual(['both']);
  expect(await names(`where: ${has('every', 'cup')}`)).toEqual(['cup', 'bare']);
  expect(await names(`where: ${has('none', 'tbsp')}`)).toEqual(['cup', 'bare']);
  expect(await names(odata("Measures/any(m: m/Label eq 'tbsp')"))).toEqual(['both']);
  expect(await names(odata("measures/all(m: m/label eq 'cup') and measures/any()"))).toEqual(['cup']);
});

test('tags filter by has, hasAny and hasAll', async () => {
  const api = await startApi();
  await api.createMany('Customer', [
    { company: 'A', tags: [' x ', 'y,"z"', 'x'] },
    { company: 'B', tags: ['x'] },
    { company: 'C' },
  ]);
  const companies = (args) => api.pluck(`customers(${args})`, 'company');
  expect(await api.pluck('customers', 'tags')).toEqual([['x', 'y,"z"'], ['x'], []]);
  expect(await companies('where: { tags: { has: "x" } }')).toEqual(['A', 'B']);
  expect(await companies('where: { tags: { hasAll: ["x", "y,\\"z\\""] } }')).toEqual(['A']);
  expect(await companies('where: { not: { tags: { hasAny: ["x", "q"] } } }')).toEqual(['C']);
  expect(await companies(odata("not Tags/any(t: t eq 'x')"))).toEqual(['C']);
});

test('OData follows its own precedence, and combines with where', async () => {
  const api = await startApi();
  const { id: categoryId } = await api.create('Category', { name: 'Space' });
  await api.createMany('Movie', [
    { title: 'Star Wars', director: 'Lucas', releaseDate: '1977-05-25', categoryId },
    { title: 'THX', director: 'Lucas' },
    { title: 'Splash', director: 'Howard' },
  ]);
  expect(await titles(api, odata("Director eq 'Lucas' and startswith(Title,'S')"))).toEqual(['Star Wars']);
  expect(await titles(api, odata("title eq 'THX' OR title eq 'Splash' and director eq 'x'"))).toEqual([
    'THX',
  ]);
  expect(await titles(api, odata("not (title eq 'THX') and director eq 'Lucas'"))).toEqual(['Star Wars']);
  expect(await titles(api, odata("ReleaseDate lt 1980-01-01 and Category/Name in ('Space')"))).toEqual([
    'Star Wars',
  ]);
  expect(await titles(api, `${odata('category eq null')}, where: { director: { eq: "Lucas" } }`)).toEqual([
    'THX',
  ]);
});

test.each([
  ["Titel eq 'x'", 1, 'a field of Movie'],
  ["Title eq 'x", 10, 'closing quote'],
  ["Title = 'x'", 7, 'unexpected'],
  ["Title eq 'x' and", 17, 'the end'],
  ["Rating gt 'high'", 11, 'a number'],
  ['ReleaseDate eq 2021-02-30', 16, 'a date'],
  ["contains(Rating, '1')", 10, 'text field'],
])('the OData error in %s gives its position', async (expression, position, hint) => {
  const api = await startApi();
  const { fieldErrors } = await api.error(`{ movies(${odata(expression)}) { totalCount } }`);
  expect(fieldErrors).toMatchObject([
    { field: 'filter', params: { position }, message: expect.stringContaining(hint) },
  ]);
});

test('money compares exactly, beyond what a float can tell apart', async () => {
  const api = await startApi();
  const prices = ['999999999999999.0001', '999999999999999.0002', '0.1', '18'];
  await api.createMany(
    'Product',
    times(4, (index) => product(`p${index}`, { price: prices[index] })),
  );
  expect(await api.pluck('products', 'price')).toEqual([prices[0], prices[1], '0.10', '18.00']);
  expect(await api.pluck('products(where: { price: { gt: 999999999999999.0001 } })', 'sku')).toEqual(['p1']);
});
