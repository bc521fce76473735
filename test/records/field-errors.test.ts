import { expect, test } from 'vitest';
import { change, creation, movie, product, times } from '../support/client.js';
import { startApi } from '../support/gateway.js';

test('bad input is one error that lists every bad field', async () => {
  const api = await startApi();
  const { data, errors } = await api.ask(creation('Movie'), {
    input: { title: 'x'.repeat(201), director: ' ' },
  });
  expect(data).toEqual({ createMovie: null });
  expect(errors).toEqual([
    {
      message: '2 fields are invalid: title, director.',
      locations: expect.any(Array),
      path: ['createMovie'],
      extensions: {
        code: 'BAD_USER_INPUT',
        fieldErrors: [
          {
            field: 'title',
            path: ['input', 'title'],
            code: 'TOO_LONG',
            message: 'Title cannot be more than 200 characters.',
            params: { max: 200 },
          },
          {
            field: 'director',
            path: ['input', 'director'],
            code: 'REQUIRED',
            message: 'Director is required.',
          },
        ],
      },
    },
  ]);
});

test('rules and key checks come in one answer', async () => {
  const api = await startApi();
  const { id } = await api.create('Product', product('A'));
  const input = { sku: 'A', name: '', price: -1, currency: 'XYZ', categoryId: id };
  expect(await api.faults(creation('Product'), { input })).toEqual([
    'categoryId NOT_FOUND',
    'currency INVALID',
    'name REQUIRED',
    'price TOO_SMALL',
    'sku DUPLICATE',
  ]);
});

test('faults of coercion, in variables or literals, join those of the rules', async () => {
  const api = await startApi();
  const expected = ['director REQUIRED', 'extra INVALID', 'rating TOO_BIG', 'releaseDate INVALID'];
  const input = { title: 'x', rating: 11, releaseDate: '2021-02-30', extra: 1 };
  expect(await api.faults(creation('Movie'), { input })).toEqual(expected);
  const literal = (date) =>
    `createMovie(input: { title: "x", rating: 11, releaseDate: ${date}, extra: 1 }) { id }`;
  expect(await api.faults(`mutation { ${literal('"soon"')} }`)).toEqual(expected);
  expect(await api.faults(`mutation ($day: Date) { ${literal('$day')} }`, { day: 5 })).toEqual(expected);
  expect(await api.faults(creation('Movie'))).toEqual(['input REQUIRED']);
  expect(await api.count('movies')).toBe(0);
});

test('a fault of coercion is a 200, which every client passes on to a form', async () => {
  const api = await startApi();
  const variables = { input: movie('x', { releaseDate: 'soon' }) };
  const response = await api.post(
    { query: creation('Movie'), variables },
    { accept: 'application/graphql-response+json' },
  );
  expect(response.status).toBe(200);
  expect((await response.json()).errors[0]).toMatchObject({
    path: ['createMovie'],
    extensions: { fieldErrors: [{ field: 'releaseDate' }] },
  });
});

test('a caller without the scope learns nothing from key checks', async () => {
  const api = await startApi();
  await api.create('Customer', { company: 'A', phone: '+14155550123' });
  const input = { company: 'B', phone: '+14155550123', startDate: 'soon' };
  expect(await api.as(null).faults(creation('Customer'), { input })).toEqual(['startDate INVALID']);
});

test('fields within lists have dotted names, and a batch is all or none', async () => {
  const api = await startApi();
  const inputs = [
    { name: 'a', code: '1' },
    {
      name: 'b',
      code: '1',
      measures: [
        { label: 'cup', grams: 1 },
        { label: '', grams: 0 },
      ],
    },
    { name: 'c', measures: times(101, () => ({ label: 'cup', grams: 1 })) },
  ];
  expect(
    await api.faults('mutation ($inputs: [CreateFoodInput!]!) { createFoods(inputs: $inputs) { id } }', {
      inputs,
    }),
  ).toEqual([
    '1.code DUPLICATE',
    '1.measures.1.grams TOO_SMALL',
    '1.measures.1.label REQUIRED',
    '2.measures TOO_LONG',
  ]);
  expect(await api.count('foods')).toBe(0);
});

test('of requests that create one sku at once, one wins and the rest get DUPLICATE', async () => {
  const api = await startApi();
  const answers = await Promise.all(times(8, () => api.ask(creation('Product'), { input: product('same') })));
  const faults = answers.flatMap(({ errors }) => errors?.[0].extensions.fieldErrors ?? []);
  expect(faults).toMatchObject(times(7, () => ({ field: 'sku', code: 'DUPLICATE' })));
  expect(await api.count('products')).toBe(1);
});

test('a category name is unique whatever its case', async () => {
  const api = await startApi();
  const { id } = await api.create('Category', { name: 'Épices' });
  expect(await api.faults(creation('Category'), { input: { name: 'éPICES' } })).toEqual(['name DUPLICATE']);
  expect(await api.update('Category', id, { name: 'ÉPICES' }, 'name')).toMatchObject({ name: 'ÉPICES' });
});

test('null cannot clear a field that needs a value', async () => {
  const api = await startApi();
  const { id } = await api.create('Movie', movie('a'));
  expect(await api.faults(change('Movie'), { id, input: { title: null } })).toEqual(['title REQUIRED']);
});

test('a rule across fields sees the record as it would be', async () => {
  const api = await startApi();
  expect(await api.faults(creation('Customer'), { input: { company: ' ', phone: '12' } })).toEqual([
    'company REQUIRED',
    'phone INVALID',
  ]);
  const { id } = await api.create('Customer', { company: 'A', lastName: 'B' });
  await api.update('Customer', id, { company: null });
  expect(await api.faults(change('Customer'), { id, input: { lastName: '' } })).toEqual(['company REQUIRED']);
});

test.each(['a\0b', 'a\ud800b'])('%j is a field error in an input and in a filter', async (text) => {
  const api = await startApi();
  expect(await api.faults(creation('Movie'), { input: movie(text) })).toEqual(['title INVALID']);
  const list =
    'query ($where: MovieWhere, $filter: String) { movies(where: $where, filter: $filter) { totalCount } }';
  expect(await api.faults(list, { where: { title: { in: [text] } }, filter: `Title eq '${text}'` })).toEqual([
    'filter INVALID',
    'where INVALID',
  ]);
});

test('money is never rounded', async () => {
  const api = await startApi();
  const faults = (price) => api.faults(creation('Product'), { input: product('a', { price }) });
  expect(await faults('0.00001')).toEqual(['price INVALID']);
  expect(await faults(0.1 + 0.2)).toEqual(['price INVALID']);
  expect(await faults('1'.repeat(16))).toEqual(['price TOO_BIG']);
});

test('a null variable in one mutation leaves the errors of the others', async () => {
  const api = await startApi();
  const { data, errors } = await api.ask(
    `mutation ($title: String = "x") {
      first: deleteMovie(id: "nothing")
      second: createMovie(input: { title: $title, director: "" }) { id }
      third: createMovie(input: { title: "a", director: "" }) { id }
      fourth: createMovie(input: { title: "a", director: "b" }) { title }
    }`,
    { title: null },
  );
  expect(data).toEqual({ first: null, second: null, third: null, fourth: { title: 'a' } });
  expect(
    errors.map(({ path, extensions }) => [...path, extensions.code, extensions.fieldErrors?.length]),
  ).toEqual([
    ['first', 'NOT_FOUND', undefined],
    ['second', 'BAD_USER_INPUT', 2],
    ['third', 'BAD_USER_INPUT', 1],
  ]);
});
