// Configs that go back after a rename, and rules for numbers that PostgreSQL spells in its own way.
import { expect, test } from 'vitest';
import { money, number, text } from '../../src/fields/index.js';
import { runSql } from '../support/databases.js';
import { newDatabase, startApi } from '../support/gateway.js';
import { giveModel, shapeOf } from '../support/models.js';

const books = (fields) => ({ Book: { fields: { title: text(), ...fields } } });
const from = (renamedFrom) => text({ renamedFrom });

/** A database with one book, each of whose fields holds its first name. */
async function bookWith(...names) {
  const url = await newDatabase();
  await giveModel(url, books(Object.fromEntries(names.map((name) => [name, text()]))));
  await runSql(url, `INSERT INTO book (${names}) VALUES ('${names.join("', '")}')`);
  return url;
}

async function readWith(databaseUrl, fields) {
  const api = await startApi({ databaseUrl, config: { kinds: books(fields) } });
  return (await api.get(`{ books { nodes { ${Object.keys(fields).join(' ')} } } }`)).nodes;
}

async function expectRefused(url, kinds, message, options) {
  const shape = await shapeOf(url);
  await expect(giveModel(url, kinds, options)).rejects.toThrow(message);
  expect(await shapeOf(url)).toEqual(shape);
}

test('going back after two fields have exchanged names is refused, and the way that it names works', async () => {
  const url = await bookWith('a', 'b');
  expect(await readWith(url, { a: from('b'), b: from('a') })).toEqual([{ a: 'b', b: 'a' }]);
  await expectRefused(url, books({ a: text(), b: text() }), 'Book.a and Book.b have exchanged names');
  await giveModel(url, books({ a: from('b'), b: text() }));
  await expectRefused(url, books({ a: text(), b: text() }), 'have exchanged names');

  await giveModel(url, books({ aside: from('a'), b: text() }));
  expect(await readWith(url, { a: from('b'), b: from('aside') })).toEqual([{ a: 'a', b: 'b' }]);
});

test('going back after three fields have passed their names round is refused', async () => {
  const url = await bookWith('a', 'b', 'c');
  await giveModel(url, books({ a: from('b'), b: from('c'), c: from('a') }));
  await expectRefused(url, books({ a: text(), b: text(), c: text() }), 'have exchanged names');
});

test('going back after a name was used anew is refused, until the config says which data it means', async () => {
  for (const [meant, price] of [
    ['oldPrice', 'price'],
    ['price', null],
  ]) {
    const url = await bookWith('price');
    await giveModel(url, books({ oldPrice: from('price'), price: text() }));
    const message =
      "Book.price could mean the data that was renamed to oldPrice, or the data that has the name now. Give it renamedFrom: 'oldPrice'";
    await expectRefused(url, books({ price: text() }), message);
    await expectRefused(url, books({ price: from('cost') }), message);
    await expectRefused(url, books({ price: text() }), message, { dropUnused: true });
    // To remove a renamedFrom that has done its work raises no doubt, and settles none.
    await giveModel(url, books({ oldPrice: text(), price: text() }));
    await expectRefused(url, books({ price: text() }), message);

    expect(await readWith(url, { price: from(meant) })).toEqual([{ price }]);
    expect(await readWith(url, { price: text() })).toEqual([{ price }]);
  }
});

test('the same holds for kinds', async () => {
  const url = await newDatabase();
  const kind = (renamedFrom) => ({ renamedFrom, fields: { title: text() } });
  await giveModel(url, { Book: kind(), Film: kind(), Song: kind() });
  const renamed = { Book: kind('Film'), Film: kind('Book'), OldSong: kind('Song'), Song: kind() };
  await giveModel(url, renamed);
  await expectRefused(url, { ...renamed, Book: kind(), Film: kind() }, 'Book and Film have exchanged names');
  const { OldSong: _, ...withoutOldSong } = renamed;
  await expectRefused(url, withoutOldSong, 'Song could mean the data that was renamed to OldSong');
  expect((await giveModel(url, renamed)).plan).toEqual([]);
});

async function booksOfSizes(sizes) {
  const url = await newDatabase();
  await giveModel(url, books({ size: number() }));
  await runSql(url, 'INSERT INTO book (size) SELECT unnest($1::float8[])', [sizes]);
  return url;
}

const sizesWith = async (url, size) => new Set((await readWith(url, { size })).map((book) => book.size));

test('a number of any size takes a new rule, and becomes the text that clients saw', async () => {
  const sizes = [0, 0.00005, 1e15, 123456789012345680, 1e-6, 1e-7, 1.5e-10, 1e21, 5e-324, 1.7e308, 0.1 + 0.2];
  const url = await booksOfSizes([...sizes, 1e23]);
  expect(await sizesWith(url, number({ min: 0 }))).toEqual(new Set([...sizes, 1e23]));
  await expectRefused(url, books({ size: number({ max: 1e14 }) }), /Book\.size cannot be more than/);

  await runSql(url, 'DELETE FROM book WHERE size = 1e23');
  expect(await sizesWith(url, text())).toEqual(new Set(sizes.map(String)));
  expect(await sizesWith(url, number())).toEqual(new Set(sizes));
});

test('a number that is too fine for money is refused for that', async () => {
  const url = await booksOfSizes([0.00005]);
  await expectRefused(url, books({ size: money() }), /Book\.size .*(places|decimal)/);
});
