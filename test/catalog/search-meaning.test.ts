import pg from 'pg';
import { expect, test } from 'vitest';
import { applyMigrations, knownMigrations } from '../../src/database/migrations.js';
import { product } from '../support/client.js';
import { newDatabase, startApi } from '../support/gateway.js';

async function startShop(names, options) {
  const api = await startApi(options);
  await api.createMany(
    'Product',
    names.map((name, index) => product(`${index}`, { name })),
  );
  return (text) => api.pluck(`products(search: ${JSON.stringify(text)})`, 'name');
}

test('a word is found in its other number, joined or split, and without the small words around it', async () => {
  const wanted = {
    batteries: 'AA battery',
    knife: 'Steak knives',
    boxes: 'Gift box',
    AB1234: 'Hinge AB-1234',
    'XY-987': 'Bolt XY987',
    q7z9: 'Part Q-7-Z-9',
    wifi: 'Wi-Fi router',
    tshirt: 'T-Shirt',
    '500 ml': 'Bottle 500ml',
    '250g': 'Flour 250 g',
    'chick peas': 'Chickpeas',
    'the star wars': 'Star Wars',
    'ben and jerrys': "Ben & Jerry's",
    'vitamin a': 'Vitamin A',
    the: 'The Thing',
    किताब: 'किताब',
  };
  const find = await startShop([...Object.values(wanted), 'Fi and wi', 'Vitamin C', 'कुत्ता बिस्तर']);
  for (const [text, name] of Object.entries(wanted)) expect(await find(text), text).toEqual([name]);
});

test("the config's synonyms work both ways, also as phrases and plurals", async () => {
  const synonyms = [
    ['ketchup', 'Catsup'],
    ['soft drink', 'soda'],
  ];
  const find = await startShop(
    ['Catsup', 'Spicy ketchup', 'Lime soda', 'Soft drinks', 'Soft toy, to drink from'],
    { config: { synonyms } },
  );
  expect(await find('ketchup')).toEqual(['Catsup', 'Spicy ketchup']);
  expect(await find('spicy catsup')).toEqual(['Spicy ketchup']);
  expect((await find('sodas')).sort()).toEqual(['Lime soda', 'Soft drinks']);
  expect(await find('lime soft drink')).toEqual(['Lime soda']);
  await expect(startApi({ config: { synonyms: ['ketchup', 'catsup'] } })).rejects.toThrow(
    'groups of two or more',
  );
});

test('the thing itself comes before what mentions it or starts like it', async () => {
  const find = await startShop([
    'Beerwurst, beer salami',
    'Beer mat',
    'Drinks, beer, regular, all sorts',
    'Learning C',
    'Learning C++',
    'Kettle lid',
    'Lid for kettle',
    'Stainless steel kettle',
  ]);
  expect((await find('beer'))[0]).toBe('Drinks, beer, regular, all sorts');
  expect([await find('learning c++'), (await find('learning c'))[0]]).toEqual([
    ['Learning C++', 'Learning C'],
    'Learning C',
  ]);
  expect(await find('kettle')).toEqual(['Stainless steel kettle', 'Kettle lid', 'Lid for kettle']);
});

test('a filter only narrows a search, and does not turn typos on', async () => {
  const api = await startApi();
  await api.createMany('Product', [product('1', { name: 'Beer' }), product('2', { name: 'Beef', stock: 1 })]);
  expect(await api.count('products(search: "beer", where: { stock: { eq: 1 } })')).toBe(0);
});

test('rows from before vowel signs counted are found by them, and keep their versions', async () => {
  const databaseUrl = await newDatabase(null);
  const client = new pg.Client(databaseUrl);
  await client.connect();
  await applyMigrations(client, (await knownMigrations()).slice(0, 5));
  await client.query("INSERT INTO category (name) VALUES ('किताब'), ('कुत्ता बिस्तर')");
  await client.end();
  const api = await startApi({ databaseUrl });
  expect((await api.get('{ categories(search: "किताब") { nodes { name version } } }')).nodes).toEqual([
    { name: 'किताब', version: 1 },
  ]);
  expect(await api.count('changes')).toBe(0);
});
