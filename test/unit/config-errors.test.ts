import { readFileSync } from 'node:fs';
import { buildSchema } from 'graphql';
import { expect, test } from 'vitest';
import { createModel } from '../../src/config/built-ins.js';
import { choice, createGateway, date, money, number, relation, text } from '../../src/index.js';

const fields = { name: text() };
const kinds = (given) => ({ kinds: given });
const book = (given, more) => kinds({ Author: { fields }, Book: { fields: given, ...more } });
const field = (declaration) => book({ x: declaration });
const send = () => {};

// Nothing listens there, so a config that got as far as the database would get another message.
const start = (options) => createGateway({ databaseUrl: 'postgresql://127.0.0.1:1/none', ...options });

test.each([
  [{ kind: {} }, 'the top level has no option "kind". Did you mean "kinds"?'],
  [() => {}, 'the top level must be an object.'],
  [kinds({ book: { fields } }), 'kinds.book must start with a capital'],
  [kinds({ Book: true }), 'kinds.Book must be an object.'],
  [kinds({ Book: {} }), 'kinds.Book is a new kind, and has no fields.'],
  [kinds({ Book: { feilds: fields } }), 'kinds.Book has no option "feilds". Did you mean "fields"?'],
  [book(fields, { hooks: { afterWrit: send } }), 'kinds.Book.hooks has no option "afterWrit". Did you mean'],
  [book(fields, { scopes: { read: 'a b', write: 'c' } }), 'kinds.Book.scopes.read must be a name'],
  [book(fields, { displayName: 'nam' }), 'displayName must name a text field that has no scope. Did you'],
  [book(fields, { naturalKeys: ['name'] }), 'kinds.Book.naturalKeys must be a list of lists'],
  [book(fields, { naturalKeys: [['isbn']] }), 'kinds.Book.naturalKeys names "isbn"'],
  [field(text), 'kinds.Book.fields.x must be made by calling one of boolean(), choice()'],
  [field(text({ requird: true })), 'fields.x has no option "requird". Did you mean "required"?'],
  [field(number({ search: true })), 'fields.x has no option "search".'],
  [field(text({ max: '5' })), 'fields.x.max must be a whole number'],
  [field(date({ min: 'today' })), 'fields.x.min must be a date'],
  [field(money({ min: '10', max: 9 })), 'fields.x allows no value.'],
  [field(number({ whole: true, default: 1.5 })), 'fields.x has a default that must be a whole number'],
  [field(choice(['A'], { default: 'B' })), 'fields.x has a default that must be one of A.'],
  [field(choice(['in stock'])), 'fields.x cannot hold "in stock"'],
  [field(choice(['true'])), 'fields.x cannot hold "true"'],
  [field(choice([])), 'fields.x cannot be empty.'],
  [field(text({ search: true, scope: 'a' })), 'fields.x has both search and a scope'],
  [field(text({ unique: true, default: 'a' })), 'fields.x is unique and has a default'],
  [field(text({ index: true, max: 501 })), 'fields.x is too long for an index. Lower max to 500'],
  [field(relation('Autor')), 'fields.x leads to "Autor", which is not a kind. Did you mean "Author"?'],
  [kinds({ Movie: false, Book: { fields: { x: relation('Movie') } } }), '"Movie", which is left out.'],
  [
    field(relation('Author', { back: 'name' })),
    'fields.x leads back as Author.name, which is already a field.',
  ],
  [field(relation('Category')), 'fields.x leads back as Category.books, which is already the way back'],
  [book({ a: relation('Author'), b: relation('Author') }), 'fields.b leads back as Author.books'],
  [kinds({ Category: { fields: { movies: text() } } }), 'kinds.Category.fields.movies clashes with the list'],
  [
    book({ editor: relation('Author'), editorId: text() }),
    'editorId clashes with editor (written as editorId).',
  ],
  [book({ first_name: text(), firstName: text() }), 'fields.firstName clashes with first_name.'],
  [book({ 'first name': text() }), 'fields.first name must start with a small letter'],
  [book({ not: text() }), 'fields.not is a name that Marquee needs'],
  [book({ constructor: text() }), 'fields.constructor is a name that every object has.'],
  [book({ category: text() }), "fields.category must be relation('Category')"],
  [book({ displayName: text() }), 'clashes with displayName, which Book already has.'],
  [kinds({ Product: { fields: { price: money() } } }), 'clashes with price, which Product already has.'],
  [kinds({ Message: { fields } }), 'kinds.Message cannot have fields'],
  [kinds({ Broadcast: { hooks: {} } }), 'kinds.Broadcast cannot have hooks'],
  [kinds({ Customer: false }), 'kinds.Customer cannot be left out'],
  [kinds({ Movies: false }), 'since it is not built in. Did you mean "Movie"?'],
  [kinds({ Series: { fields, plural: 'series' } }), 'kinds.Series.plural must differ from series'],
  [book(fields, { plural: 'movies' }), 'query movies, which the kind Movie has. Give it another plural.'],
  [kinds({ CustomerOrder: { fields } }), 'type CustomerOrder, which the kind Customer has.'],
  [kinds({ Subscription: { fields } }), 'type Subscription, which Marquee has. Give it another name.'],
  [{ providers: { acme: {} } }, 'providers.acme.send must be a function.'],
  [{ providers: { twilio: { send } } }, 'providers.twilio is built in.'],
  [
    { schema: ({ builder }) => builder.queryField('movies', (t) => t.int({})) },
    /schema cannot be built: .*movies/,
  ],
])('mistake %# gets one line, before the database is touched', async (config, line) => {
  const { message } = await start({ config }).catch((error) => error);
  expect(message).toMatch(line);
  expect(message).toMatch(/^In the config, .+$/);
});

test('a scope or a provider that neither Marquee nor the config has is refused', async () => {
  const config = { ...field(text({ scope: 'books:secret' })), providers: { acme: { send } } };
  await expect(start({ config, publicScopes: ['books:secrets'] })).rejects.toThrow(
    /^publicScopes must be none, or a list from .*books:secret\.$/,
  );
  await expect(start({ config, smsProviders: ['acne'] })).rejects.toThrow(/^smsProviders must be .*acme\.$/);
});

test('every name of the first release is known to be taken', () => {
  const released = buildSchema(readFileSync('test/released/efa105d/schema.graphql', 'utf8'));
  const fieldsOf = (type) => Object.keys(released.getType(type).getFields());
  const model = createModel();
  const types = Object.keys(released.getTypeMap()).filter((name) => !name.startsWith('__'));
  const names = [...types, ...fieldsOf('Query'), ...fieldsOf('Mutation')];
  expect(names.filter((name) => model.freeName(name) === name)).toEqual([]);
  for (const kind of model.kinds) {
    const known = [...Object.keys({ ...kind.fields, ...kind.relations }), ...kind.resolvedFields];
    expect(known).toEqual(expect.arrayContaining(fieldsOf(kind.name)));
  }
});
