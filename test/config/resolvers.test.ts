import { GraphQLError } from 'graphql';
import { expect, test } from 'vitest';
import { product, times } from '../support/client.js';
import { startApi } from '../support/gateway.js';

test('a field of the config returns records, and is cached only if it says that it may be', async () => {
  const runs = { plain: 0, cacheable: 0, bySql: 0 };
  function schema({ builder, types }) {
    for (const name of Object.keys(runs)) {
      builder.queryField(name, (t) =>
        t.field({
          type: types.Product,
          nullable: true,
          extensions: { cacheable: name !== 'plain' },
          async resolve(_root, _args, context) {
            runs[name] += 1;
            if (name === 'bySql') await context.db.$queryRaw`SELECT 1`;
            return (await context.records.Product.list({ orderBy: [{ field: 'PRICE' }], first: 1 }))[0];
          },
        }),
      );
    }
    builder.objectField(types.Product, 'label', (t) =>
      t.string({ resolve: ({ sku, price }) => `${sku} ${price}` }),
    );
  }
  const api = await startApi({ config: { schema } });
  await api.createMany('Product', [
    product('a', { price: '2', actualCost: '1' }),
    product('b', { price: '3' }),
  ]);
  for (const name of times(3, () => Object.keys(runs)).flat())
    expect(await api.get(`{ ${name} { sku } }`)).toEqual({ sku: 'a' });
  expect(runs).toEqual({ plain: 3, cacheable: 1, bySql: 3 });

  await api.create('Product', product('c'));
  expect(await api.get('{ cacheable { sku } }')).toEqual({ sku: 'c' });
  expect(await api.pluck('products', 'label')).toEqual(['a 2.00', 'b 3.00', 'c 1.00']);
  expect((await api.as(null).error('{ plain { actualCost } }')).code).toBe('UNAUTHENTICATED');
});

test('a mutation of the config succeeds or fails as a whole, and only its GraphQL errors are shown', async () => {
  function schema({ builder, types }) {
    builder.mutationField('createPair', (t) =>
      t.field({
        type: [types.Category],
        nullable: true,
        args: { names: t.arg.stringList({ required: true }) },
        async resolve(_root, { names }, { records }) {
          const made = await Promise.all(names.map((name) => records.Category.create({ name })));
          if (names.includes('shown')) throw new GraphQLError('No.', { extensions: { code: 'NO' } });
          if (names.includes('secret')) throw new Error('secret');
          return made;
        },
      }),
    );
  }
  const api = await startApi({ config: { schema }, logLevel: 'silent' });
  const pair = (...names) => `mutation { createPair(names: ${JSON.stringify(names)}) { name } }`;
  expect(await api.faults(pair('a', 'a'))).toEqual(['name DUPLICATE']);
  expect(await api.error(pair('a', 'shown'))).toMatchObject({ code: 'NO', message: 'No.' });
  expect(await api.error(pair('a', 'secret'))).toMatchObject({ message: 'Unexpected error.' });
  expect((await api.as(null).error(pair('a'))).code).toBe('UNAUTHENTICATED');
  expect(await api.count('categories')).toBe(0);
  expect(await api.get(pair('a', 'b'))).toEqual([{ name: 'a' }, { name: 'b' }]);
  expect(await api.count('categories')).toBe(2);
});
