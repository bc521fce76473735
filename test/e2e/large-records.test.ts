// A thousand records that do not fit in a heap of 256 MB together. One letter in each makes it take two bytes a character.
import { writeFileSync } from 'node:fs';
import { expect, onTestFailed, test } from 'vitest';
import { times } from '../support/client.js';
import { newDatabase } from '../support/gateway.js';
import { newReceiver } from '../support/listeners.js';
import { launch, newFolder, serve } from '../support/processes.js';
import { SECRET } from '../support/receiver.js';
import { expectSubscriptions, transports } from '../support/streams.js';
import { undo } from '../support/undo.js';

const LENGTH = 99_000;
const ROWS = 1000;

const configFor = (url) => `
import { defineConfig, number, relation, text, webhook } from 'marquee';
const whole = (record) => {
  if (record.body.length !== ${LENGTH}) throw new Error('The record is not whole.');
};
const fields = { code: text({ unique: true }), body: text({ max: 100000 }), views: number({ whole: true }) };
export default defineConfig({
  kinds: {
    Article: { fields },
    Essay: {
      fields,
      hooks: {
        beforeWrite: (values, { before }) => (values.views < 0 ? { body: before.body.replace('a', 'b') } : values),
        validate: whole,
        afterWrite: (record, { before }) => [record, before ?? record].forEach(whole),
      },
    },
    Author: { fields: { name: text() }, rows: { read: () => ({ name: { ne: 'hidden' } }) } },
    Book: { fields: { authors: relation('Author', { many: true }) } },
    Product: { fields: { body: fields.body }, hooks: { afterWrite: whole } },
  },
  schema: ({ builder }) =>
    builder.mutationField('read', (t) =>
      t.int({
        nullable: true,
        args: { pages: t.arg.int(), size: t.arg.int() },
        async resolve(_root, { pages, size }, { records, db }) {
          if (!size) return (await db.$queryRaw\`SELECT body FROM article\`.catch(() => [])).length;
          let count = 0;
          for (let page = 0; page < pages; page += 1) count += (await records.Article.list({ first: size })).length;
          return count;
        },
      }),
    ),
  listeners: {
    sent: webhook({ events: ['article.updated'], url: '${url}', secret: '${SECRET}' }),
    greedy: {
      events: ['movie.created'],
      concurrency: 8,
      retrySeconds: [],
      run: (_event, { records }) => records.Article.list({ first: 500 }),
    },
  },
});`;

async function startWith(tables, length = LENGTH) {
  const [cwd, receiver] = [newFolder(), await newReceiver()];
  writeFileSync(`${cwd}/marquee.config.ts`, configFor(receiver.url));
  const env = {
    DATABASE_URL: await newDatabase(),
    NODE_OPTIONS: '--max-old-space-size=256',
    MARQUEE_STATEMENT_TIMEOUT_SECONDS: '120',
  };
  const api = await serve({ cwd, env });
  onTestFailed(() => console.error(api.run.stderr));
  const ids = {};
  for (const table of tables) {
    const [columns, values] =
      table === 'product' ? ['sku, name, price, body', 'n, n, 1'] : ['code, body', 'n'];
    const rows = await api.sql(`
      INSERT INTO ${table} (${columns}) SELECT ${values}, 'ж' || repeat('a', ${length - 1}) FROM generate_series(1, ${ROWS}) n RETURNING id`);
    ids[table] = rows.map(({ id }) => id);
  }
  return { api, ids, receiver, cwd, env };
}

async function lengthOf(chunks) {
  let length = 0;
  for await (const chunk of chunks) length += chunk.length;
  return length;
}

const updating = (kind, fields = 'id') =>
  `mutation ($updates: [${kind}Update!]!) { update${kind}s(updates: $updates) { ${fields} } }`;
const setting = (ids, input) => ({ updates: ids.map((id) => ({ id, input })) });
const TOO_MUCH = { code: 'LIMIT_EXCEEDED', message: expect.stringContaining('in memory at once') };

test('they are exported in every format, and by the command', async () => {
  const { api, cwd, env } = await startWith(['article'], 50_000);
  for (const format of ['csv', 'tsv', 'json', 'jsonl', 'xlsx']) {
    const response = await api.as(null).fetch(`/export/articles?format=${format}`);
    expect(response.status).toBe(200);
    // A workbook is compressed. A download that is cut short throws.
    expect(await lengthOf(response.body), format).toBeGreaterThan(format === 'xlsx' ? 50_000 : ROWS * 50_000);
  }
  const command = launch(['export', 'articles', '--format', 'jsonl'], { cwd, env });
  expect((await command.exited).status).toBe(0);
  expect(command.stdout.split('\n')).toHaveLength(ROWS + 1);
});

test.each(['Article', 'Essay'])(
  'a batch of %ss is changed, tried, upserted, deleted and put back',
  async (kind) => {
    const table = kind.toLowerCase();
    const { api, ids, receiver } = await startWith([table]);
    const all = ids[table];
    expect(await api.get(updating(kind), setting(all, { views: 1 }))).toEqual(all.map((id) => ({ id })));
    if (kind === 'Article') await expect.poll(() => receiver.calls.length).toBe(ROWS);
    expect(await api.faults(updating(kind), setting(all, { views: 'x' }))).toHaveLength(ROWS);

    const inputs = times(ROWS, (n) => ({ code: String(n + 1), views: 1 + (n % 2) }));
    inputs[1].body = 'b'.repeat(LENGTH);
    const upserted = await api.get(
      `mutation ($inputs: [Update${kind}Input!]!) { upsert${kind}s(inputs: $inputs) { version } }`,
      { inputs },
    );
    expect(upserted).toEqual(times(ROWS, (n) => ({ version: 2 + (n % 2) })));

    expect(await api.get(`mutation ($all: [ID!]!) { delete${kind}s(ids: $all) }`, { all })).toHaveLength(
      ROWS,
    );
    const [{ id }] = await api.sql('SELECT max(id) AS id FROM marquee_transaction');
    expect(await undo(api, `txn_${id}`)).toBe(ROWS);
    expect(await api.sql(`SELECT count(*)::int FROM ${table} WHERE length(body) = ${LENGTH}`)).toEqual([
      { count: ROWS },
    ]);
  },
);

test('stock is adjusted, and a repeat is answered', async () => {
  const { api, ids } = await startWith(['product']);
  const changes = ids.product.map((id) => ({ id, by: 2 }));
  const adjust =
    'mutation ($changes: [StockChange!]!) { adjustStock(changes: $changes, idempotencyKey: "k") { stock } }';
  for (let run = 0; run < 2; run += 1)
    expect(await api.get(adjust, { changes })).toEqual(times(ROWS, () => ({ stock: 2 })));
});

test('their history is answered or refused, and so are their events', async () => {
  const { api } = await startWith(['article']);
  const reader = await api.withScopes('history:read');
  const history = (kind, count, fields) =>
    `{ changes(kinds: ["${kind}"], last: ${count}) { nodes { ${fields} } } }`;
  expect((await reader.error(history('Article', 500, 'after'))).code).toBe('LIMIT_EXCEEDED');
  expect((await reader.get(history('Article', 100, 'after'))).nodes).toHaveLength(100);

  await api.sql(`
    INSERT INTO author (name) SELECT CASE n WHEN 1 THEN 'hidden' ELSE 'shown' END FROM generate_series(1, 1000) n;
    INSERT INTO book (authors) SELECT ARRAY(SELECT id FROM author WHERE n > 0 ORDER BY md5(id || n)) FROM generate_series(1, 500) n`);
  const { nodes } = await reader.get(history('Book', 500, 'after'));
  expect(nodes.map(({ after }) => after.authors.length)).toEqual(times(500, () => 999));
  const copies = times(100, (n) => `a${n}: after`).join(' ');
  expect((await reader.error(history('Book', 500, copies))).code).toBe('LIMIT_EXCEEDED');

  const streams = ['body', 'body code'].map((fields) =>
    transports.sse(reader, `subscription { catalogChanged { item { ... on Article { ${fields} } } } }`),
  );
  await expectSubscriptions(api, 2);
  await api.sql('UPDATE article SET views = 1');
  await expect
    .poll(() => streams.map(({ results }) => results.length), { timeout: 120_000 })
    .toEqual([ROWS, ROWS]);
});

test('large inputs leave nothing behind in memory, whether or not they are stored', async () => {
  const { api } = await startWith([]);
  const creating = (more) => [
    `mutation ($body: String) { createArticles(inputs: [${times(100, () => `{ body: $body ${more} }`)}]) { id } }`,
    { body: `ж${'a'.repeat(LENGTH)}` },
  ];
  for (let run = 0; run < 4; run += 1) {
    expect(await api.get(...creating(''))).toHaveLength(100);
    expect(await api.faults(...creating('code: "same"'))).toHaveLength(99);
  }
});

test('what cannot fit is refused, and saves nothing', async () => {
  const { api, ids } = await startWith(['article', 'essay']);
  const body = `ж${'a'.repeat(LENGTH)}`;
  const repeating = (call) => [`mutation ($body: String) { ${call} { id } }`, { body }];
  const requests = [
    [updating('Article', 'body'), setting(ids.article, { views: 1 })],
    [updating('Essay'), setting(ids.essay, { views: -1 })],
    repeating(`createArticles(inputs: [${times(ROWS, () => '{ body: $body }')}])`),
    repeating(`adjustStock(changes: [${times(ROWS, () => '{ sku: $body, by: 1 }')}], idempotencyKey: "k")`),
    ['mutation { read }'],
  ];
  for (const request of requests) expect(await api.error(...request)).toMatchObject(TOO_MUCH);
  expect(await api.sql('SELECT sum(version)::int FROM (TABLE article UNION ALL TABLE essay) t')).toEqual([
    { sum: 2 * ROWS },
  ]);

  expect(await api.get('mutation { read(pages: 8, size: 250) }')).toBe(2000);
  const together = await Promise.all(times(8, () => api.ask('mutation { read(pages: 2, size: 500) }')));
  expect(new Set(together.map(({ data, errors }) => errors?.[0].extensions.code ?? data.read))).toEqual(
    new Set([1000, 'UNAVAILABLE']),
  );

  await api.sql('INSERT INTO movie (title, director) SELECT n, n FROM generate_series(1, 8) n');
  const failures = () => api.pluck('failedEvents', 'error');
  await expect.poll(failures).toContainEqual(expect.stringContaining('at its limit on memory'));
  expect(await api.count('articles')).toBe(ROWS);
});
