// Filters as DevExtreme, Kendo and odata-query write them.
import { expect, test } from 'vitest';
import { movie, product } from '../support/client.js';
import { startApi } from '../support/gateway.js';

/** Checks which rows each expression picks, and that `not` picks all the others. */
async function expectPicks(api, list, field, cases) {
  const all = await api.pluck(list, field);
  const pick = (filter) => api.pluck(`${list}(filter: ${JSON.stringify(filter)})`, field);
  for (const [filter, expected] of Object.entries(cases)) {
    expect(await pick(filter), filter).toEqual(expected);
    expect(await pick(`not(${filter})`), filter).toEqual(all.filter((each) => !expected.includes(each)));
  }
}

test('text functions work on a field and on a literal', async () => {
  const api = await startApi();
  const { id: categoryId } = await api.create('Category', { name: 'Space' });
  const [star, road, istanbul] = ['Star Wars', 'ΟΔΟΣ', 'İstanbul'];
  await api.createMany('Movie', [
    movie(star, { synopsis: 'A lone star', categoryId }),
    movie(road, { synopsis: 'x' }),
    movie(istanbul),
  ]);
  await api.sql(`UPDATE movie SET synopsis = E' \\t\\u00a0' WHERE synopsis = 'x'`);
  await expectPicks(api, 'movies', 'title', {
    "contains(tolower(Title),'star')": [star],
    "startswith(tolower(Title),tolower('İS'))": [istanbul],
    "endswith(toupper(Title),'WARS') eq true": [star],
    "not contains(tolower(Synopsis),'star')": [road, istanbul],
    "substringof('wars',tolower(Title))": [star],
    "substringof('star',Synopsis) eq false": [road, istanbul],
    "substringof('star',Synopsis) ne false": [star],
    "(contains(Title,'star')) eq false": [road, istanbul],
    "tolower(Title) eq 'star wars'": [star],
    "tolower(Title) eq 'Star Wars'": [],
    "tolower(Title) eq tolower('ΟΔΟΣ')": [road],
    "Title eq toupper(trim(' οδος '))": [road],
    "tolower(Synopsis) ne 'a lone star'": [road, istanbul],
    "toupper(Title) in ('STAR WARS','x')": [star],
    "tolower(Title) lt 'j'": [istanbul],
    "tolower(Category/Name) eq 'space'": [star],
    'tolower(Synopsis) eq null': [istanbul],
    "indexof(Synopsis,'star') eq -1": [road, istanbul],
    "indexof(Synopsis,'star') lt 0": [road, istanbul],
    "indexof(Synopsis,'star') le -1": [road, istanbul],
    "indexof(tolower(Synopsis),'star') ge 0": [star],
    "indexof(Synopsis,'star') gt -1": [star],
    "indexof(Synopsis,'star') ne -1": [star],
    "indexof(Synopsis,'star') eq 0": [],
    "indexof(Title,'star') ne 0": [road, istanbul],
    "trim(Synopsis) eq ''": [road],
    'length(trim(Synopsis)) eq 0': [road],
    'length(Synopsis) gt 0': [star, road],
    'length(Title) eq 4': [road],
    "(Synopsis eq null or Synopsis eq '')": [istanbul],
  });
});

test('a time is compared with the midnight in UTC of a date, by every operator', async () => {
  const api = await startApi();
  const dates = ['1979-12-31', '1980-01-01', '1980-01-02', null];
  await api.createMany(
    'Movie',
    dates.map((releaseDate) => movie('a', { releaseDate })),
  );
  const midnight = Date.UTC(1980, 0, 1);
  const hour = 3_600_000;
  const instants = {
    '1980-01-01T00:00:00Z': midnight,
    '1980-01-01T02:00+02:00': midnight,
    '1980-01-01T00:00:00+02:00': midnight - 2 * hour,
    '1980-01-01T00:00:00.0005Z': midnight + 0.5,
    "datetime'1980-01-01'": midnight,
    "datetime'1980-01-01T12:00:00'": midnight + 12 * hour,
    "datetimeoffset'1980-01-01T19:00:00-05:00'": midnight + 24 * hour,
  };
  const signs = { eq: [0], ne: [-1, 1, Number.NaN], lt: [-1], le: [-1, 0], gt: [1], ge: [0, 1], in: [0] };
  const cases = Object.entries(instants).flatMap(([literal, instant]) =>
    Object.entries(signs).map(([operator, wanted]) => [
      `ReleaseDate ${operator} ${operator === 'in' ? `(${literal})` : literal}`,
      dates.filter((date) => wanted.includes(Math.sign(Date.parse(date) - instant))),
    ]),
  );
  await expectPicks(api, 'movies', 'releaseDate', Object.fromEntries(cases));
});

test('numbers and times can be written as OData 2 and 3 have them', async () => {
  const api = await startApi();
  const [{ createdAt }] = await api.createMany(
    'Product',
    [product('a', { price: '1.50', stock: 1 }), product('b', { price: '2.00', stock: 2 })],
    'createdAt',
  );
  await expectPicks(api, 'products', 'sku', {
    'Price eq 1.5M': ['a'],
    'Price ge 2d': ['b'],
    'Stock in (2L, 1.5f)': ['b'],
    'Stock ge 1.5': ['b'],
    'Stock lt 1.5m': ['a'],
    'Stock gt -0.5': ['a', 'b'],
    [`CreatedAt ge datetime'${createdAt.slice(0, -1)}'`]: ['a', 'b'],
    [`Sku eq 'a' and CreatedAt lt ${createdAt.slice(0, -1)}0001Z`]: ['a'],
  });
});

test('any and all test each tag', async () => {
  const api = await startApi();
  await api.createMany('Customer', [
    { company: 'A', tags: ['vip', 'Trade'] },
    { company: 'B', tags: ['vip'] },
    { company: 'C' },
  ]);
  await expectPicks(api, 'customers', 'company', {
    'Tags/any()': ['A', 'B'],
    'Tags/any() eq false': ['C'],
    "Tags/any(tags:tags eq 'Trade' or tags eq 'x')": ['A'],
    "Tags/any(t: t ne 'vip')": ['A'],
    "Tags/any(t: contains(tolower(t),'rad'))": ['A'],
    "Tags/any(t: tolower(t) in ('trade'))": ['A'],
    'Tags/any(t: t eq null)': [],
    "Tags/all(t: t eq 'vip')": ['B', 'C'],
    "Tags/all(t: t ne 'Trade' and t ne 'x')": ['B', 'C'],
    "Tags/all(t: not (t eq 'vip' or t eq 'x'))": ['C'],
    'Tags/all(t: false)': ['C'],
    'Tags/all(t: true)': ['A', 'B', 'C'],
  });
});

test('what has no exact meaning here is refused, with its place and cause', async () => {
  const api = await startApi();
  const refusal = (filter) =>
    api.error('query ($filter: String) { customers(filter: $filter) { totalCount } }', { filter });
  for (const [filter, position, hint] of [
    ["indexof(Company,'x') eq 3", 22, 'indexof can be followed only by'],
    ['year(CreatedAt) eq 2020', 1, 'one of the functions'],
    ["tolower(Version) eq '1'", 9, 'tolower needs a text field'],
    ['length(Tags) eq 0', 8, 'length needs a text field'],
    ["Tags/any(t: t eq 'a' and t eq 'b')", 5, 'only by or within any'],
    ["CreatedAt gt datetime'2021-02-30'", 22, '2021-02-30'],
    ['Version eq 1x', 12, '1x'],
  ]) {
    expect((await refusal(filter)).fieldErrors, filter).toMatchObject([
      { field: 'filter', params: { position }, message: expect.stringContaining(hint) },
    ]);
  }
  expect((await refusal(`${'trim('.repeat(5000)}Company`)).message).toContain('levels of nesting');
});
