import { expect, test } from 'vitest';
import {
  boolean,
  choice,
  date,
  dateTime,
  email,
  money,
  number,
  phone,
  relation,
  tags,
  text,
  url,
} from '../../src/index.js';
import { creation, times } from '../support/client.js';
import { startApi } from '../support/gateway.js';

const search = { search: true };
/** For each type: its field, a lower and a higher value as they are answered, a bad one, and the code that it gets. */
const TYPES = {
  label: [text({ ...search, min: 2 }), 'apple', 'Émile', 'x', 'TOO_SMALL'],
  whole: [number({ whole: true, max: 10 }), 2, 10, 11, 'TOO_BIG'],
  real: [number({ above: -1 }), -0.5, 1.25, -1, 'TOO_SMALL'],
  cost: [money(), '9.50', '10.125', '0.00001', 'INVALID'],
  flag: [boolean(), false, true, 'maybe', 'INVALID'],
  day: [date({ min: '2000-01-01' }), '2001-02-03', '2010-01-01', '1999-12-31', 'TOO_SMALL'],
  moment: [dateTime(), '2020-01-01T00:00:00.001Z', '2020-01-01T00:00:00.002Z', 'noon', 'INVALID'],
  size: [choice(['LARGE', 'SMALL'], search), 'LARGE', 'SMALL', 'HUGE', 'INVALID'],
  mail: [email(search), 'ada@example.com', 'zoe@example.com', 'ada', 'INVALID'],
  site: [
    url(search),
    'https://example.com/first',
    'https://example.com/last',
    'ftp://example.com',
    'INVALID',
  ],
  mobile: [phone(search), '+14155550123', '+14155550199', '12', 'INVALID'],
};
const column = (index) => Object.fromEntries(Object.entries(TYPES).map(([name, row]) => [name, row[index]]));

/** The ids of a list, fetched one at a time by cursor. */
async function walk(api, list, args) {
  const ids = [];
  for (let after = null, more = true; more; ) {
    const { nodes, pageInfo } = await api.get(
      `query ($after: String) { ${list}(${args}, first: 1, after: $after) { nodes { id } pageInfo { hasNextPage endCursor } } }`,
      { after },
    );
    ids.push(...nodes.map(({ id }) => id));
    [after, more] = [pageInfo.endCursor, pageInfo.hasNextPage];
  }
  return ids;
}

test('each type of field is checked, filtered, sorted, paged, searched and summed', async () => {
  const fields = { ...column(0), marks: tags({ ...search, max: 2 }) };
  const api = await startApi({ config: { kinds: { Thing: { fields } } } });
  const names = Object.keys(TYPES);
  const made = await api.createMany(
    'Thing',
    [{ ...column(2), marks: ['red', 'blue'] }, {}, column(1)],
    names.join(' '),
  );
  expect([made[0], made[2]]).toMatchObject([column(2), column(1)]);
  const [high, empty, low] = made.map(({ id }) => id);
  const ids = (args) => api.pluck(`things(${args})`, 'id');

  expect(await api.faults(creation('Thing'), { input: { ...column(3), marks: ['a', 'b', 'c'] } })).toEqual(
    [...names.map((name) => `${name} ${TYPES[name][4]}`), 'marks TOO_LONG'].sort(),
  );
  for (const [name, [{ type }, value]] of Object.entries(TYPES)) {
    const literal = type === 'choice' ? value : JSON.stringify(value);
    const odata = ['text', 'choice', 'email', 'url', 'phone'].includes(type) ? `'${value}'` : value;
    expect(await ids(`where: { ${name}: { eq: ${literal} } }`), name).toEqual([low]);
    expect(await ids(`where: { ${name}: { notIn: [${literal}] } }`), name).toEqual([high, empty]);
    expect(await ids(`filter: "${name} in (${odata}) or ${name} eq null"`), name).toEqual([empty, low]);
    if (!['boolean', 'choice'].includes(type))
      expect(await ids(`filter: "${name} gt ${odata}"`), name).toEqual([high]);
    const order = (direction) => `orderBy: { field: ${name.toUpperCase()}, direction: ${direction} }`;
    expect(await walk(api, 'things', order('ASC')), name).toEqual([low, high, empty]);
    expect(await walk(api, 'things', order('DESC')), name).toEqual([high, low, empty]);
  }
  expect(await ids('where: { marks: { has: "red" } }')).toEqual([high]);
  expect(await ids(`filter: "Marks/any(m: startswith(m, 'BL'))"`)).toEqual([high]);
  for (const word of ['emile', 'small', 'zoe@example.com', 'last', '+14155550199', 'blue'])
    expect(await ids(`search: "${word}"`), word).toEqual([high]);
  expect(await api.get('{ things { stats { whole { sum } real { avg } cost { max } } } }')).toEqual({
    stats: { whole: { sum: 12 }, real: { avg: 0.375 }, cost: { max: '10.125' } },
  });
});

test('names that SQL or the list engine use work as kinds and as fields', async () => {
  const names = [
    'order',
    'user',
    'parent',
    'place',
    'total',
    'count',
    'key',
    'value',
    'position',
    'held',
    'link',
    't',
  ];
  const numbers = Object.fromEntries(
    names.map((name) => [name, number({ whole: true, facet: true, unique: true })]),
  );
  const kinds = {
    User: { fields: { name: text(), parent: relation('User', { back: 'children' }) } },
    Order: {
      fields: {
        ...numbers,
        note: text(search),
        owner: relation('User'),
        group: relation('User', { many: true, back: 'shared' }),
      },
    },
    Totals: { plural: 'allTotals', fields: { order: text(), user: relation('User') } },
  };
  const api = await startApi({ config: { kinds } });
  const users = (await api.createMany('User', [{ name: 'a' }, { name: 'b' }])).map(({ id }) => id);
  const values = (n) => Object.fromEntries(names.map((name) => [name, n]));
  await api.createMany(
    'Order',
    times(3, (n) => ({ ...values(n), note: 'rush', ownerId: users[0], group: users })),
  );
  expect(await api.faults(creation('Order'), { input: values(1) })).toEqual(
    names.map((name) => `${name} DUPLICATE`).sort(),
  );

  for (const name of names) {
    const args = `first: 1, search: "rush", filter: "${name} gt 0", orderBy: { field: ${name.toUpperCase()}, direction: DESC }`;
    const page = `{ totalCount nodes { ${name} } stats { ${name} { sum } } facets { values(field: "${name}") { value } } }`;
    const expected = {
      totalCount: 2,
      nodes: [{ [name]: 2 }],
      stats: { [name]: { sum: 3 } },
      facets: { values: [{ value: '1' }, { value: '2' }] },
    };
    const { data, errors } = await api.ask(
      `{ orders(${args}) ${page} users { nodes { orders(${args}) ${page} shared(${args}) ${page} } } }`,
    );
    expect(errors, name).toBeUndefined();
    expect([data.orders, data.users.nodes[0].orders, data.users.nodes[1].shared], name).toEqual([
      expected,
      expected,
      expected,
    ]);
  }
  await api.create('Totals', { order: 'LAST', userId: users[1] });
  await api.update('User', users[0], { parentId: users[1] });
  expect(
    (await api.get('{ users { nodes { children { totalCount } allTotals { nodes { order } } } } }')).nodes,
  ).toEqual([
    { children: { totalCount: 0 }, allTotals: { nodes: [] } },
    { children: { totalCount: 1 }, allTotals: { nodes: [{ order: 'LAST' }] } },
  ]);
});

test('two gateways in one process each keep to their own model', async () => {
  const start = (size) => startApi({ config: { kinds: { Shirt: { fields: { size } } } } });
  const [byName, byNumber] = await Promise.all([
    start(choice(['S', 'M'], { facet: true })),
    start(number({ facet: true })),
  ]);
  const made = [await byName.create('Shirt', { size: 'M' }), await byNumber.create('Shirt', { size: 38 })];
  const query = `query ($id: ID!) { shirt(id: $id) { size } shirts { facets { values(field: "size") { value } } } }`;
  const answers = await Promise.all([byName, byNumber].map((api, n) => api.ask(query, made[n])));
  expect(answers.map(({ data }) => data)).toEqual(
    ['M', 38].map((size) => ({ shirt: { size }, shirts: { facets: { values: [{ value: String(size) }] } } })),
  );
  expect(await byName.faults(creation('Shirt'), { input: { size: 38 } })).toEqual(['size INVALID']);
});
