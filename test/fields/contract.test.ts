// Takes every type of field through every feature. One kind has a field of each, and holds three records: with the
// first values, with the second values, and with none.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { backUp } from '../../src/database/backup/backup.js';
import { restore } from '../../src/database/backup/restore.js';
import * as is from '../../src/fields/index.js';
import { makeField, storedName } from '../../src/fields/make-field.js';
import { change, creation } from '../support/client.js';
import { startFiles } from '../support/files.js';
import { newDatabase } from '../support/gateway.js';
import { changesOf } from '../support/history.js';
import { picture, withImages } from '../support/images.js';
import { giveModel } from '../support/models.js';
import { newFolder } from '../support/processes.js';
import { eventsOf, expectSubscriptions, transports } from '../support/streams.js';
import { refusalOf, transactionOf, undo } from '../support/undo.js';
import { SAMPLES } from './samples.js';

const FIELDS = Object.entries(SAMPLES).map(([name, sample]) => {
  const declaration = sample.declare();
  const { type } = makeField(declaration);
  const isLinkList = Boolean(type.refersTo && type.entry);
  return { ...sample, name, declaration, type, isLinkList, key: storedName(name, declaration) };
});
const PLAIN_FIELDS = FIELDS.filter(({ ids }) => !ids);
const SELECTION = FIELDS.map(({ key, isLinkList }) => (isLinkList ? `${key} { nodes { id } }` : key)).join(
  ' ',
);

const byKey = (pick, fields = FIELDS) => Object.fromEntries(fields.map((field) => [field.key, pick(field)]));
const byName = (pick, fields = FIELDS) =>
  Object.fromEntries(fields.map((field) => [field.name, pick(field)]));
const NONE = byKey(({ type }) => (type.entry ? [] : null));

/** A record's values, in the form of an input. */
const valuesOf = (record) =>
  byKey(({ key, isLinkList }) => (isLinkList ? record[key].nodes.map(({ id }) => id) : record[key]));

const kindsWith = (thing = {}) => ({
  Maker: { fields: { name: is.text() } },
  Thing: { ...thing, fields: { label: is.text(), ...byName((field) => field.declaration), ...thing.fields } },
});

async function open(kinds, databaseUrl) {
  const api = withImages(await startFiles({ config: { kinds }, databaseUrl }));
  const things = async () => (await api.get(`{ things { nodes { ${SELECTION} } } }`)).nodes.map(valuesOf);
  return { ...api, things };
}

async function start(thing) {
  const api = await open(kindsWith(thing));
  const makers = (await api.createMany('Maker', [{ name: 'Acme' }, { name: 'Globex' }])).map(({ id }) => id);
  const images = [(await api.upload()).id, (await api.upload(await picture(2, 2).png().toBuffer())).id];
  const ids = { images, makers, makerLists: [[makers[0]], [makers[1]]] };
  const [first, second] = [0, 1].map((index) => byKey((field) => (field.values ?? ids[field.ids])[index]));
  const inputs = [{ ...first, label: 'first' }, { ...second, label: 'second' }, { label: 'none' }];
  const records = await api.createMany('Thing', inputs);
  return { api, first, second, ids: records.map(({ id }) => id) };
}

async function labelsWhere(api, variables) {
  const query = `query ($where: ThingWhere, $filter: String) { things(where: $where, filter: $filter) { nodes { label } } }`;
  return (await api.get(query, variables)).nodes.map(({ label }) => label);
}

function whereEqual({ key, type, isLinkList }, value) {
  if (isLinkList) return { [key]: { some: { id: { in: value } } } };
  return { [key]: type.entry ? { hasAll: value } : { eq: value } };
}

test('every type that the package exports has a sample', () => {
  expect(new Set(FIELDS.map(({ declaration }) => declaration.type))).toEqual(new Set(Object.keys(is)));
});

test('a value is read as it was written, changed or cleared, and subscribers and the cache follow', async () => {
  const { api, first, second, ids } = await start();
  expect(await api.things()).toEqual([first, second, NONE]);
  const stream = transports.sse(
    api,
    `subscription { catalogChanged { item { ... on Thing { ${SELECTION} } } } }`,
  );
  await expectSubscriptions(api, 1);
  expect(valuesOf(await api.update('Thing', ids[0], second, SELECTION))).toEqual(second);
  await expect.poll(() => eventsOf(stream).map(({ item }) => valuesOf(item))).toEqual([second]);
  await api.update(
    'Thing',
    ids[1],
    byKey(() => null),
  );
  expect(await api.things()).toEqual([second, NONE, NONE]);

  const [{ fields }] = (await api.get('{ kinds { name fields { name type } } }')).filter(
    ({ name }) => name === 'Thing',
  );
  expect(fields).toEqual(
    expect.arrayContaining(FIELDS.map(({ name, declaration }) => ({ name, type: declaration.type }))),
  );
});

test('a bad value is an error of its field, in a mutation and in an import', async () => {
  const { api, ids } = await start();
  const refusable = FIELDS.filter(({ bad }) => bad !== undefined);
  const input = byKey(({ bad }) => bad, refusable);
  const fieldsIn = (errors) => errors.map((error) => /[a-z]+/i.exec(error)[0]).sort();
  const expected = Object.keys(input).sort();
  expect(fieldsIn(await api.faults(creation('Thing'), { input }))).toEqual(expected);
  expect(fieldsIn(await api.faults(change('Thing'), { id: ids[0], input }))).toEqual(expected);
  const plain = byKey(
    ({ bad }) => bad,
    refusable.filter(({ ids }) => !ids),
  );
  expect(fieldsIn(await api.rowErrors('things', JSON.stringify([plain])))).toEqual(Object.keys(plain).sort());
  expect(await api.count('things')).toBe(3);
});

test('lists and row rules filter by a value, and lists sort and page by it', async () => {
  let rule = true;
  const { api, first } = await start({ rows: { read: () => rule } });
  const reader = api.as(null);
  for (const field of FIELDS) {
    const { key, type, odata } = field;
    rule = whereEqual(field, first[key]);
    expect(await labelsWhere(api, { where: rule }), key).toEqual(['first']);
    expect(await labelsWhere(api, { where: { not: rule } }), key).toEqual(['second', 'none']);
    expect(await labelsWhere(reader, {}), key).toEqual(['first']);
    if (!type.entry)
      expect(await labelsWhere(api, { where: { [key]: { isNull: true } } }), key).toEqual(['none']);
    if (odata) expect(await labelsWhere(api, { filter: `${key} eq ${odata}` }), key).toEqual(['first']);
  }

  const { fields } = (await api.get('{ kinds { name fields { inputName orderField } } }')).find(
    ({ name }) => name === 'Thing',
  );
  for (const { key, type } of FIELDS) {
    const { orderField } = fields.find(({ inputName }) => inputName === key);
    expect(orderField !== null, key).toBe(type.isSortable);
    if (!orderField) continue;
    const page = (args) => `things(orderBy: { field: ${orderField}, direction: DESC }, ${args})`;
    const { endCursor } = (await api.get(`{ ${page('first: 1')} { pageInfo { endCursor } } }`)).pageInfo;
    expect(await api.pluck(page(`after: "${endCursor}"`), 'label'), key).toEqual(['first', 'none']);
  }
});

test('hooks and their tools get a value as clients do, and may give it back', async () => {
  const seen = { beforeWrite: [], validate: [], afterWrite: [] };
  const note = (hook, record) => void seen[hook].push(byKey(({ key }) => record[key]));
  const hooks = {
    beforeWrite: (values) => note('beforeWrite', values) ?? values,
    validate: (record) => note('validate', record),
    async afterWrite(record, { records }) {
      note('afterWrite', record);
      if (record.label === 'first') await records.Thing.create(byKey(({ key }) => record[key]));
    },
  };
  const { api, first, second } = await start({ hooks });
  expect(seen.beforeWrite).toEqual([first, second, NONE, first]);
  expect(seen.validate).toEqual([first, second, NONE, first]);
  expect(seen.afterWrite).toEqual([first, first, second, NONE]);
  expect(await api.things()).toEqual([first, second, NONE, first]);
});

test('an export imports to the same values in every format, and then changes nothing', async () => {
  const { api, first, second } = await start();
  for (const format of ['csv', 'tsv', 'json', 'jsonl', 'xlsx']) {
    const file = await api.download('things', `format=${format}`);
    await api.sql('DELETE FROM thing');
    expect(await api.load('things', file), format).toMatchObject({ created: 3, errors: [] });
    expect(await api.things(), format).toEqual([first, second, NONE]);
    expect(await api.load('things', file), format).toMatchObject({ unchanged: 3, errors: [] });
  }
});

test('the history shows each value, and an undo puts it back unless it has changed since', async () => {
  const { api, first, second, ids } = await start();
  const updated = await transactionOf(api, api.update('Thing', ids[0], second));
  const [{ before, after }] = await changesOf(api, 'last: 1');
  expect([before, after]).toEqual([first, second]);
  for (const { key } of FIELDS) {
    const later = await transactionOf(api, api.update('Thing', ids[0], { [key]: first[key] }));
    expect(await refusalOf(api, updated), key).toMatchObject({ code: 'CONFLICT' });
    await undo(api, later);
  }
  await undo(api, updated);
  expect(await api.things()).toEqual([first, second, NONE]);

  const deletion = api.get('mutation ($ids: [ID!]!) { deleteThings(ids: $ids) }', { ids });
  await undo(api, await transactionOf(api, deletion));
  expect(await api.things()).toEqual([first, second, NONE]);
});

test('a field becomes text and takes its type again with nothing lost, and a new default fills the empty', async () => {
  const { api, first, second, ids } = await start();
  await api.update('Thing', ids[1], { tags: null });
  const asText = await open(kindsWith({ fields: byName(() => is.text(), PLAIN_FIELDS) }), api.databaseUrl);
  expect((await asText.things())[0]).toMatchObject(
    byKey(({ values, text }) => text ?? String(values[0]), PLAIN_FIELDS),
  );

  const fields = byName(({ declare, values }) => declare({ default: values[1] }), PLAIN_FIELDS);
  const typed = await open(kindsWith({ fields }), api.databaseUrl);
  const filled = { ...NONE, ...byKey(({ values }) => values[1], PLAIN_FIELDS) };
  await typed.create('Thing', {});
  expect(await typed.things()).toEqual([first, second, filled, filled]);
  expect((await giveModel(api.databaseUrl, kindsWith({ fields }))).plan).toEqual([]);
});

test('a value that was logged as text is hidden by a rule on its new type, and an undo converts it', async () => {
  const { api, ids } = await start();
  const [original] = await api.things();
  // A record whose list was logged as text is withheld under any rule.
  const retyped = PLAIN_FIELDS.filter(({ type }) => !type.entry);
  const asText = await open(kindsWith({ fields: byName(() => is.text(), retyped) }), api.databaseUrl);
  const deletion = await transactionOf(asText, asText.get(`mutation { deleteThing(id: "${ids[0]}") }`));

  let rule = true;
  const typed = await open(kindsWith({ rows: { read: () => rule } }), api.databaseUrl);
  const reader = await typed.withScopes('history:read');
  const loggedValues = async () =>
    (await changesOf(reader, `recordId: "${ids[0]}"`)).flatMap(({ before, after }) => before ?? after ?? []);
  for (const field of retyped) {
    rule = whereEqual(field, original[field.key]);
    expect(await loggedValues(), field.key).toHaveLength(2);
    rule = { not: rule };
    expect(await loggedValues(), field.key).toEqual([]);
  }
  await undo(typed, deletion);
  expect((await typed.things())[0]).toEqual(original);
});

test('a backup restores each value', async () => {
  const { api, first, second } = await start();
  const { signal } = new AbortController();
  const [file, url] = [join(newFolder(), 'backup'), await newDatabase()];
  await backUp(api.databaseUrl, file, signal);
  await restore(url, file, async () => 0, signal);
  expect(await (await open(kindsWith(), url)).things()).toEqual([first, second, NONE]);
});
