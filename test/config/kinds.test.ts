import { validateSchema } from 'graphql';
import { expect, test } from 'vitest';
import { choice, money, number, relation, text } from '../../src/index.js';
import { startApi } from '../support/gateway.js';
import { withMessaging } from '../support/messaging.js';

const named = (list, name) => list.find((each) => each.name === name);

test("names such as order and user just work, and Marquee's newer names yield to the user's", async () => {
  const kinds = {
    User: { fields: { name: text({ search: true }), parent: relation('User') } },
    Order: {
      fields: {
        order: number(),
        index: number({ index: true }),
        user: relation('User'),
        type: choice(['a', 'B'], { default: 'a' }),
        direction: choice(['IN', 'OUT']),
        list: choice(['X']),
      },
    },
    OrderType: { fields: { name: text() } },
    Kind: { fields: { name: text() } },
  };
  const api = await startApi({ config: { kinds } });
  const user = await api.create('User', {
    name: 'Ada',
    parentId: (await api.create('User', { name: 'Anne' })).id,
  });
  await api.create('Order', { order: 2, index: 3, userId: user.id, direction: 'OUT', list: 'X' });
  const list =
    'orders(where: { direction: { eq: OUT } }, filter: "Index eq 3", orderBy: { field: ORDER, direction: DESC })';
  expect((await api.get(`{ ${list} { nodes { order type user { parent { name } } } } }`)).nodes).toEqual([
    { order: 2, type: 'a', user: { parent: { name: 'Anne' } } },
  ]);
  expect(await api.count('kinds')).toBe(0);
  const order = named(
    await api.get('{ marqueeKinds { __typename name fields { name graphqlType } } }'),
    'Order',
  );
  expect(order.__typename).toBe('MarqueeKind');
  expect(named(order.fields, 'direction').graphqlType).toBe('OrderDirectionChoice');
});

test('with no catalog at all, the sample loads and messaging works', async () => {
  const config = { kinds: { Movie: false, Food: false, Product: false } };
  const api = withMessaging(await startApi({ config, sample: true }));
  expect(validateSchema(api.gateway.schema)).toEqual([]);
  const { id } = await api.send('Hello');
  expect(await api.get(`{ message(id: "${id}") { aboutId } }`)).toEqual({ aboutId: null });
  expect((await api.broadcast('Hello')).recipients).toBeGreaterThan(0);
  expect((await api.get('{ kinds { name } }')).map(({ name }) => name)).toEqual([
    'Category',
    'Customer',
    'Message',
    'Broadcast',
  ]);
});

test('kinds publishes the rules, as far as each caller may see them', async () => {
  const kinds = {
    Book: {
      fields: {
        title: text({ required: true, search: true, unique: true }),
        pages: number({ whole: true, min: 1, max: 5000 }),
        format: choice(['HARD', 'SOFT'], { default: 'SOFT', facet: true }),
        royalty: money({ scope: 'books:royalty' }),
      },
    },
    Loan: {
      scopes: { read: 'loans:read', write: 'loans:write' },
      fields: { book: relation('Book', { required: true }) },
    },
    Note: {
      scopes: { read: 'notes:read', write: 'notes:write' },
      fields: { books: relation('Book', { many: true }) },
    },
  };
  const api = await startApi({ config: { kinds }, publicScopes: ['catalog:read', 'loans:read'] });
  const query = `{ kinds { name plural inCatalog displayField writable relations { name target many } parts { name fields { name } }
    operations { get list create createMany update delete deleteMany whereInput orderInput createInput updateInput }
    fields { name inputName label type required min max whole choices default unique orderField facet search writable target many } } }`;

  const all = await api.get(query);
  const book = named(all, 'Book');
  expect(book).toMatchObject({ plural: 'books', inCatalog: true, displayField: 'title', writable: true });
  expect(book.fields.slice(0, 4)).toMatchObject([
    { name: 'title', label: 'Title', type: 'text', required: true, max: 500, unique: true, search: true },
    { name: 'pages', type: 'number', required: false, min: 1, max: 5000, whole: true, orderField: 'PAGES' },
    { name: 'format', type: 'choice', choices: ['HARD', 'SOFT'], default: 'SOFT', facet: true },
    { name: 'royalty', type: 'money', writable: true },
  ]);
  expect(named(book.fields, 'createdAt')).toMatchObject({
    type: 'dateTime',
    required: false,
    writable: false,
  });
  expect(named(all, 'Loan').fields[0]).toMatchObject({
    name: 'book',
    inputName: 'bookId',
    target: 'Book',
    many: false,
  });
  expect(named(all, 'Note').fields[0]).toMatchObject({ type: 'relation', many: true, orderField: null });
  expect(named(all, 'Food').parts).toEqual([
    { name: 'measures', fields: [{ name: 'label' }, { name: 'grams' }] },
  ]);
  const { schema } = api.gateway;
  const real = {
    ...schema.getTypeMap(),
    ...schema.getQueryType().getFields(),
    ...schema.getMutationType().getFields(),
  };
  expect(
    all.flatMap(({ operations }) => Object.values(operations)).filter((name) => name && !real[name]),
  ).toEqual([]);

  const open = await api.as(null).get(query);
  expect(open.map(({ name }) => name)).toEqual(['Category', 'Movie', 'Food', 'Product', 'Book', 'Loan']);
  expect(named(named(open, 'Book').fields, 'royalty')).toBeUndefined();
  expect(named(open, 'Book').relations.map(({ name }) => name)).toEqual(['category', 'loans']);
  expect(open.flatMap((kind) => [kind, ...kind.fields]).filter(({ writable }) => writable)).toEqual([]);
  const clerk = await api.withScopes('notes:write');
  expect((await clerk.get(query)).filter(({ writable }) => writable)).toMatchObject([{ name: 'Note' }]);
  expect([await api.as(null).count('loans'), (await clerk.error('{ notes { totalCount } }')).scope]).toEqual([
    0,
    'notes:read',
  ]);
});
