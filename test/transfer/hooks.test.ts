import { GraphQLError } from 'graphql';
import { expect, test } from 'vitest';
import { number, relation, text } from '../../src/fields/index.js';
import { startFiles } from '../support/files.js';
import { PHONE } from '../support/messaging.js';

const refuse = (message) => Promise.reject(new GraphQLError(message));
const kinds = {
  Note: { fields: { text: text() } },
  Author: {
    fields: { name: text({ required: true }) },
    hooks: {
      validate: ({ name }) => (name === 'Nobody' ? [{ field: 'name', message: 'Name somebody.' }] : []),
      afterWrite: ({ name }, { records }) => records.Note.create({ text: `author ${name}` }),
    },
  },
  Book: {
    fields: {
      title: text({ required: true, unique: true }),
      pages: number(),
      by: text(),
      author: relation('Author'),
    },
    hooks: {
      async beforeWrite(values, { records }) {
        await records.Note.create({ text: `before ${values.title}` });
        if (values.title === 'Early') await refuse('Too early.');
        return { ...values, by: values.authorId && (await records.Author.get(values.authorId)).name };
      },
      validate: ({ pages }) => (pages > 999 ? [{ field: 'pages', message: 'Too long to print.' }] : []),
      async afterWrite({ title, pages }, { action, before, sendMessage }) {
        await sendMessage({ to: PHONE, body: `${action} ${title} ${before?.pages} ${pages}` });
        if (title === 'Late') await refuse('Too late.');
      },
    },
  },
};

test('hooks run for each row, what they refuse is a row error, and a refused row leaves nothing', async () => {
  const api = await startFiles({ config: { kinds } });
  const all = async (kind, name) => (await api.records(kind)).map((row) => row[name]).sort();
  const traces = async () => [
    await all('authors', 'name'),
    await all('notes', 'text'),
    await all('messages', 'body'),
  ];
  const file = 'title,pages,author\nGood,1,Ann\nLong,1000,Bob\nEarly,1,Cy\nLate,1,Di\nOdd,1,Nobody';
  const errors = [
    { row: 3, field: 'pages', code: 'INVALID', message: 'Too long to print.' },
    { row: 4, field: null, code: 'INVALID', message: 'Too early.' },
    { row: 5, field: null, code: 'INVALID', message: 'Too late.' },
    { row: 6, field: 'author', code: 'INVALID', message: expect.stringContaining('Name somebody.') },
  ];
  expect(await api.load('books', file)).toMatchObject({ accepted: false, invalid: 4, errors });
  expect(await api.load('books', file, 'dryRun')).toMatchObject({ created: 1, errors });
  expect(await api.load('books', file, 'dryRun&skipInvalid')).toMatchObject({ created: 1, errors });
  expect(await traces()).toEqual([[], [], []]);

  expect(await api.load('books', file, 'skipInvalid')).toMatchObject({ created: 1, invalid: 4, errors });
  expect(await api.records('books')).toMatchObject([{ title: 'Good', by: 'Ann' }]);
  expect(await traces()).toEqual([['Ann'], ['author Ann', 'before Good'], ['create Good undefined 1']]);

  expect(await api.load('books', 'title,pages\nGood,2')).toMatchObject({ updated: 1 });
  expect(await api.load('books', 'title,pages\nGood,2')).toMatchObject({ unchanged: 1 });
  expect(await all('messages', 'body')).toEqual(['create Good undefined 1', 'update Good 1 2']);
});

test('afterWrite sees a link to a later row, and the link is part of one write', async () => {
  const seen = [];
  const afterWrite = ({ name, mateId, version }, { action }) =>
    seen.push([action, name, Boolean(mateId), version]);
  const fields = { name: text({ unique: true }), mate: relation('Swan', { unique: true }) };
  const api = await startFiles({ config: { kinds: { Swan: { fields, hooks: { afterWrite } } } } });
  await api.load('swans', 'name\na');
  expect(await api.load('swans', 'name,mate\na,b\nb,c\nc,')).toMatchObject({ created: 2, updated: 1 });
  expect(seen.sort()).toEqual([
    ['create', 'a', false, 1],
    ['create', 'b', true, 1],
    ['create', 'c', false, 1],
    ['update', 'a', true, 2],
  ]);
  expect(await api.rowErrors('swans', 'name,mate\nd,f\ne,f\nf,')).toEqual(['3 mateId DUPLICATE']);
});
