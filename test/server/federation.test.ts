import { expect, test } from 'vitest';
import { schemaText } from '../../src/config/build-schema.js';
import { bookshop, startBookshop } from '../support/bookshop.js';
import { times } from '../support/client.js';
import { rowsPerStatement } from '../support/gateway.js';
import { schema } from '../support/schema.js';
import { metric } from '../support/streams.js';

const config = { ...bookshop, federation: true };
const entities = (fields) => `query ($all: [_Any!]!) { _entities(representations: $all) { ${fields} } }`;
const ENTITIES = entities('... on Book { title } ... on Author { name } ... on Order { state }');
const named = (__typename, id) => ({ __typename, id });

test('a subgraph gives its SDL, in which records have a key and other types are shareable', async () => {
  const { api } = await startBookshop({ config });
  const { sdl } = await api.as(null).get('{ _service { sdl } }');
  expect(`${sdl}\n`).toBe(schemaText(config));
  expect(sdl).toMatch(/^type Book implements [\w &]+ @key\(fields: "id"\) \{$/m);
  expect(sdl).toContain('type PageInfo @shareable {');
  expect(sdl).toContain('type Query {');
  expect(sdl).not.toMatch(/_entities|_service|_Any/);
  expect(schema.getQueryType().getFields()._service).toBeUndefined();
});

test('entities come in their order, in one statement for each kind, and within scopes and limits', async () => {
  const { api, ann, books, orders } = await startBookshop({ config, cache: false });
  const all = [
    named('Book', books[1]),
    named('Order', orders[2]),
    named('Book', ann),
    named('Author', ann),
    named('Book', books[3]),
  ];
  const expected = [{ title: 'Moon' }, { state: 'OPEN' }, null, { name: 'Ann Star' }, { title: 'Anonymous' }];
  expect(await api.get(ENTITIES, { all })).toEqual(expected);
  expect(await rowsPerStatement(() => api.get(ENTITIES, { all }))).toHaveLength(3);

  const { data, errors } = await api.as(null).ask(ENTITIES, { all });
  expect(data._entities).toEqual(expected.with(1, null));
  expect(errors).toMatchObject([{ path: ['_entities', 1], extensions: { scope: 'orders:read' } }]);
  const hidden = await api.as(null).error(entities('... on Book { supplier }'), { all: [all[0]] });
  expect(hidden.scope).toBe('catalog:cost');

  const { fieldErrors } = await api.error(ENTITIES, {
    all: [all[0], named('Query', ann), named('Book', 7), 'text'],
  });
  expect(fieldErrors.map(({ path }) => path)).toEqual([1, 2, 3].map((index) => ['representations', index]));
  const many = (count) => ({ all: times(count, () => all[0]) });
  expect(await api.get(ENTITIES, many(1000))).toHaveLength(1000);
  expect(await api.error(ENTITIES, many(1001))).toMatchObject({ code: 'LIMIT_EXCEEDED', limit: 1000 });
  const nested = entities('... on Book { authors(first: 500) { nodes { id } } }');
  expect(await api.error(nested, many(101))).toMatchObject({ code: 'LIMIT_EXCEEDED', limit: 50_000 });
});

test('entities are cached for callers with the same rights, until their kind changes', async () => {
  const { api, orders } = await startBookshop({ config });
  const variables = { all: [named('Order', orders[2])] };
  await expect
    .poll(() => api.get(ENTITIES, variables).then(() => metric(api, 'cache_hits_total')))
    .toBeGreaterThan(0);
  expect((await api.as(null).error(ENTITIES, variables)).code).toBe('UNAUTHENTICATED');
  await api.update('Order', orders[2], { state: 'PAID' });
  expect(await api.get(ENTITIES, variables)).toEqual([{ state: 'PAID' }]);
});
