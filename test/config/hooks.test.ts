import { GraphQLError } from 'graphql';
import { expect, test } from 'vitest';
import { change, creation, movie, product, times } from '../support/client.js';
import { withFiles } from '../support/files.js';
import { startApi } from '../support/gateway.js';
import { PHONE } from '../support/messaging.js';

const withHooks = (byKind, options) =>
  startApi({
    ...options,
    config: { kinds: Object.fromEntries(Object.entries(byKind).map(([name, hooks]) => [name, { hooks }])) },
  });

test('validate sees the record as it would be, and its errors come with all the others', async () => {
  const validate = ({ rating, synopsis, title }) =>
    title.trim() && rating > 8 && !synopsis ? [{ field: 'synopsis', message: 'Say why it is good.' }] : [];
  const api = await withHooks({ Movie: { validate } });
  const faults = (input) => api.faults(creation('Movie'), { input });
  expect(await faults(movie('A', { rating: 9, director: '' }))).toEqual([
    'director REQUIRED',
    'synopsis INVALID',
  ]);
  expect(await faults(movie('A', { rating: 9, runtimeMinutes: 'long' }))).toEqual([
    'runtimeMinutes INVALID',
    'synopsis INVALID',
  ]);
  // The hook trips over the missing title.
  expect(await faults({ director: 'B' })).toEqual(['title REQUIRED']);

  const { id } = await api.create('Movie', movie('A', { rating: 9, synopsis: 'Good.' }));
  expect((await api.error(change('Movie'), { id, input: { synopsis: null } })).fieldErrors).toEqual([
    { field: 'synopsis', path: ['input', 'synopsis'], code: 'INVALID', message: 'Say why it is good.' },
  ]);
});

test('what beforeWrite returns is written, and passes the same rules', async () => {
  const beforeWrite = (values, { action, before }) => ({
    ...values,
    ...(action === 'create'
      ? { sku: values.sku.toUpperCase(), actualCost: 1.5 }
      : { description: `Was ${before.name}` }),
    ...(values.name === 'Long' && { name: 'x'.repeat(201) }),
    ...(values.name === 'Typo' && { stock: 'many' }),
  });
  const api = await withHooks({ Product: { beforeWrite } }, { logLevel: 'silent' });
  const writer = await api.withScopes('catalog:write');
  const { id } = await writer.create('Product', product(' mug '));
  expect(await api.update('Product', id, { name: 'Mug' }, 'sku actualCost description')).toEqual({
    id,
    sku: 'MUG',
    actualCost: '1.50',
    description: 'Was Product  mug',
  });
  expect(
    await api.faults(creation('Product'), { input: product('mug', { name: 'Long', stock: -1 }) }),
  ).toEqual(['name TOO_LONG', 'sku DUPLICATE', 'stock TOO_SMALL']);
  expect((await api.error(change('Product'), { id, input: { name: 'Typo' } })).code).toBe(
    'INTERNAL_SERVER_ERROR',
  );
});

test('a write, the records that its hook writes and the text that it sends are saved together or not at all', async () => {
  async function afterWrite({ title }, { action, asAdmin, db }) {
    const { records, sendMessage } = asAdmin();
    await Promise.all([
      records.Customer.create({ company: `${action} ${title}` }),
      sendMessage({ to: PHONE, body: title }),
    ]);
    await db.optOut.create({ data: { phone: `${action} ${title}` } });
    if (title === 'Bad' || action === 'delete') throw new GraphQLError('Not that one.');
  }
  const api = await withHooks({ Movie: { afterWrite } });
  const writer = await api.withScopes('catalog:write');
  const { id } = await writer.create('Movie', movie('Good'));
  const batch = 'mutation ($inputs: [CreateMovieInput!]!) { createMovies(inputs: $inputs) { id } }';
  for (const refused of [
    await writer.error(batch, { inputs: [movie('Fine'), movie('Bad')] }),
    await writer.error(change('Movie'), { id, input: { title: 'Bad' } }),
    await writer.error(`mutation { deleteMovie(id: "${id}") }`),
  ])
    expect(refused).toMatchObject({ code: 'BAD_REQUEST', message: 'Not that one.' });

  expect([
    await api.pluck('movies', 'title'),
    await api.pluck('customers', 'company'),
    await api.pluck('messages', 'body'),
  ]).toEqual([['Good'], ['create Good'], ['Good']]);
  expect(await api.sql('SELECT phone FROM opt_out')).toEqual([{ phone: 'create Good' }]);
  expect(await api.sql('SELECT FROM marquee_queue.jobs')).toHaveLength(1);
});

test("a hook has its caller's rights, and can catch a refused write and go on", async () => {
  const seen = [];
  async function afterWrite({ id }, { records }) {
    const codeOf = (error) => error.extensions.fieldErrors?.[0].code ?? error.extensions.code;
    seen.push(
      await records.Customer.list().catch(codeOf),
      await records.Category.create({ name: 'Once' }).then(({ name }) => name, codeOf),
    );
    seen.push(
      'actualCost' in (await records.Product.get(id)),
      await records.Product.list({ first: 'x' }).catch(codeOf),
    );
  }
  const api = await withHooks({ Product: { afterWrite } });
  await (await api.withScopes('catalog:write')).createMany('Product', [product('a'), product('b')]);
  expect(seen).toEqual(['FORBIDDEN', 'Once', false, 'INVALID', 'FORBIDDEN', 'DUPLICATE', false, 'INVALID']);
  expect([await api.count('products'), await api.count('categories')]).toEqual([2, 1]);
});

test('hooks never wait on themselves, though they change the row just written and outnumber the connections', async () => {
  async function afterWrite({ id, categoryId }, { action, records }) {
    if (action !== 'create') return;
    // Not awaited, which must lose nothing either.
    void records.Movie.update(id, { rating: 7 });
    const { description } = await records.Category.update(categoryId, { name: 'All' });
    await records.Category.update({ id: categoryId, input: { description: `${description ?? ''}x` } });
  }
  const api = await withHooks({ Movie: { afterWrite } }, { databaseConnections: 5 });
  const { id: categoryId } = await api.create('Category', { name: 'All' });
  await Promise.all(times(20, () => api.create('Movie', movie('A', { categoryId }))));
  expect(await api.pluck('movies', 'rating')).toEqual(times(20, () => 7));
  expect(await api.pluck('categories', 'description')).toEqual(['x'.repeat(20)]);
});

test('hooks in a loop are stopped, and nothing is saved', async () => {
  const api = await withHooks({
    Movie: { afterWrite: (_movie, { records }) => records.Food.create({ name: 'a' }) },
    Food: { afterWrite: (_food, { records }) => records.Movie.create(movie('a')) },
  });
  expect(await api.error(creation('Movie'), { input: movie('a') })).toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining('loop'),
  });
  expect([await api.count('movies'), await api.count('foods')]).toEqual([0, 0]);
});

test('a hook that adds to a list in place does not change the default of later records', async () => {
  function beforeWrite(values) {
    values.tags.push(values.company);
    return values;
  }
  const api = await withHooks({ Customer: { beforeWrite } });
  await api.create('Customer', { company: 'A' });
  expect((await api.create('Customer', { company: 'B' }, 'tags')).tags).toEqual(['B']);
});

test('what a hook changes in place is stored only from beforeWrite, and then passes the rules', async () => {
  const hooks = {
    beforeWrite(values, { before }) {
      if (!before) return void values.tags.push(' padded ');
      before.tags.push('again');
      return { ...values, tags: before.tags };
    },
    validate: (record) => void record.tags.push('validated'),
  };
  const api = withFiles(await withHooks({ Customer: hooks }));
  const { id, tags } = await api.create('Customer', { company: 'A' }, 'tags');
  expect(tags).toEqual(['padded']);
  await api.load('customers', `id,company\n${id},B`);
  expect(await api.pluck('customers', 'tags')).toEqual([['padded', 'again']]);
});
