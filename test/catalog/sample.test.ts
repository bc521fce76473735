import { expect, test } from 'vitest';
import { EXAMPLES } from '../../src/server/routes/graphiql.js';
import { movie } from '../support/client.js';
import { startApi } from '../support/gateway.js';

test('the sample has every USDA food, with its group and measures', async () => {
  const api = await startApi({ template: 'sample' });
  expect(await api.count('foods(where: { category: {} })')).toBe(8789);
  expect(await api.count('categories(where: { foods: { some: {} } })')).toBe(25);
  const { nodes } = await api.get(
    '{ foods(where: { code: { eq: "01001" } }) { nodes { name calories category { name } measures { grams calories } } } }',
  );
  expect(nodes).toEqual([
    {
      name: 'Butter, salted',
      calories: 717,
      category: { name: 'Dairy and Egg Products' },
      measures: expect.arrayContaining([{ grams: 14.2, calories: 101.8 }]),
    },
  ]);
  expect(
    await api.sql(
      "SELECT name FROM food WHERE name ~ '[\\u0080-\\u009f\\ufffd]' UNION SELECT label FROM measure WHERE label ~ '[\\u0080-\\u009f\\ufffd]'",
    ),
  ).toEqual([]);
  expect(await api.count('movies(where: { title: { in: ["Star Wars", "Willow"] } })')).toBe(2);
});

test('the sample stays out of a database that has records, or has had it', async () => {
  const api = await startApi();
  const { id } = await api.create('Movie', movie('Mine'));
  await startApi({ databaseUrl: api.databaseUrl, sample: true });
  await api.get(`mutation { deleteMovie(id: "${id}") }`);
  await startApi({ databaseUrl: api.databaseUrl, sample: true });
  expect(await api.count('foods')).toBe(0);
});

test("GraphiQL's examples run, and find rows", async () => {
  const api = await startApi({ template: 'sample' });
  for (const example of EXAMPLES) expect((await api.get(example)).nodes).not.toEqual([]);
});
