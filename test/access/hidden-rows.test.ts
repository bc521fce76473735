import { getNamedType, isLeafType } from 'graphql';
import { expect, test } from 'vitest';
import { changesOf } from '../support/history.js';
import { generateQueries } from '../support/operations.js';
import { MARKER, ownersModel as model, ownersSchema as schema, startOwners } from '../support/owners.js';
import { argumentsWith, everyFilter, everyQuery, idPaths } from '../support/roads.js';
import { expectSubscriptions, transports } from '../support/streams.js';
import { UNDO } from '../support/undo.js';

const flat = (byKind) => Object.values(byKind).flat();
const together = (seen, hidden) =>
  Object.fromEntries(model.kinds.map(({ name }) => [name, [...seen[name], ...hidden[name]]]));
const leaksIn = (answer, hidden) =>
  [MARKER, ...flat(hidden)].filter((secret) => JSON.stringify(answer).includes(secret));
/** An answer without what differs from one request to the next. */
const settled = ({ data, errors }) => ({
  data,
  errors: errors?.map(({ message, path, extensions }) => [
    message,
    path,
    extensions.code,
    extensions.fieldErrors,
  ]),
});

test('no field of the schema, export or entity shows the text or the id of a hidden row', async () => {
  const { api, ada, seen, hidden } = await startOwners();
  const ids = together(seen, hidden);
  const showsSecrets = new Set();
  const roads = everyQuery(schema, model, ids);
  for (const { name, query } of roads) {
    const answer = await ada.ask(query);
    expect(leaksIn(answer, hidden), name).toEqual([]);
    // Messages have no facet to ask for.
    expect(answer.errors?.filter(({ path }) => !path?.at(-1).endsWith('_values')) ?? [], name).toEqual([]);
    if (!showsSecrets.has(name) && leaksIn(await api.ask(query), hidden).length > 0) showsSecrets.add(name);
  }
  // Each root field that leads to a kind does have something to hide.
  const leadToKinds = [
    'node',
    'search',
    'previewBroadcast',
    ...model.kinds.flatMap((kind) => [kind.noun, kind.plural]),
  ];
  expect([...showsSecrets]).toEqual(expect.arrayContaining(leadToKinds));

  const all = model.kinds.flatMap(({ name }) => ids[name].map((id) => ({ __typename: name, id })));
  const entities = await ada.get(
    'query ($all: [_Any!]!) { _entities(representations: $all) { ... on Node { id } } }',
    { all },
  );
  expect(entities).toEqual(all.map(({ id }) => (flat(seen).includes(id) ? { id } : null)));

  for (const { name, plural } of model.kinds) {
    const records = await ada.records(plural);
    expect(records.map(({ id }) => id).sort(), plural).toEqual(seen[name].toSorted());
    expect(leaksIn(records, hidden), plural).toEqual([]);
  }
}, 60_000);

test("every mutation that takes an id treats a hidden row's as it does an unknown one", async () => {
  const { api, ada, seen, hidden } = await startOwners();
  const contents = () => Promise.all(model.kinds.map(({ plural }) => api.records(plural)));
  const before = await contents();
  const tried = [];
  for (const { name, args, type } of Object.values(schema.getMutationType().getFields())) {
    // It takes the id of a transaction, and has the next test.
    if (name === 'undo') continue;
    if (name === 'erasePerson') {
      for (const id of [hidden.Customer[0], seen.Customer[0]])
        expect((await ada.error(`mutation { erasePerson(customerId: "${id}") }`)).code).toBe('FORBIDDEN');
      continue;
    }
    const kind =
      model.find(getNamedType(type).name) ??
      model.kinds.find(({ noun, plural }) => new RegExp(`(${noun}|${plural})$`, 'i').test(name));
    const mutation = `mutation (${args.map((arg) => `$${arg.name}: ${arg.type}`)}) {
      ${name}(${args.map((arg) => `${arg.name}: $${arg.name}`)}) ${isLeafType(getNamedType(type)) ? '' : '{ __typename }'}
    }`;
    for (const path of idPaths(args))
      for (const target of kind.references[path.at(-1)] ?? [kind]) {
        const answerTo = async (id) => {
          const answer = await ada.ask(mutation, argumentsWith(args, path, id, seen[kind.name][0]));
          return JSON.stringify(settled(answer)).replaceAll(id, 'ID');
        };
        const [id] = hidden[target.name];
        const [road, answer] = [`${name} ${path.join('.')}`, await answerTo(id)];
        expect(answer, road).toContain('NOT_FOUND');
        expect(answer, road).toBe(await answerTo(`${id.slice(0, -8)}00000000`));
        tried.push(road);
      }
  }
  expect(tried).toEqual(
    expect.arrayContaining([
      'deleteBooks ids',
      'updateBooks updates.input.authors',
      'adjustStock changes.id',
      'sendBroadcast input.aboutId',
    ]),
  );
  expect(await contents()).toEqual(before);
}, 60_000);

test('the history shows no hidden row, and no transaction that wrote one can be undone', async () => {
  const { api, ada, seen, hidden } = await startOwners();
  const unknown = settled(await ada.ask(UNDO, { id: 'txn_1' }));
  const shown = await changesOf(ada);
  expect(leaksIn(shown, hidden)).toEqual([]);
  const logged = model.kinds.flatMap(({ name, isManaged }) => (isManaged ? [] : seen[name]));
  expect(new Set(shown.map(({ recordId }) => recordId))).toEqual(new Set(logged));

  const secret = (await changesOf(api)).filter(({ recordId }) => flat(hidden).includes(recordId));
  expect(secret.length).toBeGreaterThan(model.kinds.length);
  for (const { transactionId: id } of secret) {
    const answer = await ada.ask(UNDO, { id });
    expect(leaksIn(answer, hidden)).toEqual([]);
    if (shown.some(({ transactionId }) => transactionId === id))
      expect(answer.errors[0].extensions.code).toBe('FORBIDDEN');
    else expect(settled(answer)).toEqual(unknown);
  }
});

test('every subscription tells of visible rows only, though others ask the same', async () => {
  const { api, ada, signIn, seen, hidden } = await startOwners();
  const names = Object.keys(schema.getSubscriptionType().getFields());
  const listen = (client) =>
    names.map((name) => transports.sse(client, `subscription { event: ${name} { id } }`));
  const [open, restricted] = [listen(await signIn('ada', { seesAll: true })), listen(ada)];
  await expectSubscriptions(api, names.length * 2);
  const touch = (ids) =>
    model.kinds.map(
      ({ name, tableName }) => `UPDATE "${tableName}" SET version = version WHERE id = '${ids[name][0]}';`,
    );
  await api.sql(touch(hidden).join(''));
  await api.sql(touch(seen).join(''));

  const heard = ({ results }) => results.map(({ data }) => data.event.id);
  const visible = (stream) => heard(stream).filter((id) => flat(seen).includes(id));
  for (const [index, name] of names.entries()) {
    const half = name === 'catalogChanged' ? model.catalog.length : 1;
    await expect.poll(() => heard(open[index]), { message: name }).toHaveLength(half * 2);
    expect(visible(open[index])).toHaveLength(half);
    await expect.poll(() => heard(restricted[index]), { message: name }).toEqual(visible(open[index]));
  }
});

/** Deletes rows and every mention of them, with triggers off so that no version moves. */
function eraseRows(api, ids) {
  const gone = `'{${ids}}'::text[]`;
  const statements = model.kinds.flatMap(({ tableName, references, fields }) => [
    `DELETE FROM "${tableName}" WHERE id = ANY(${gone})`,
    ...Object.keys(references).map((name) => {
      const column = `"${fields[name].column}"`;
      const rest = fields[name].type.entry
        ? `ARRAY(SELECT entry FROM unnest(${column}) entry WHERE entry <> ALL(${gone}))`
        : `CASE WHEN ${column} <> ALL(${gone}) THEN ${column} END`;
      return `UPDATE "${tableName}" SET ${column} = ${rest}`;
    }),
  ]);
  return api.sql(['SET session_replication_role = replica', ...statements].join(';'));
}

test("a caller's answers and exports equal those of a database that has only their rows", async () => {
  const { api, ada, signIn, seen, hidden } = await startOwners({ cache: false });
  const ids = together(seen, hidden);
  const chosen = [
    // Only hidden rows have "stare", so for Ada it is a typo of "star".
    '{ search(text: "stare") { totalCount nodes { id } } books(search: "stare") { totalCount } }',
    '{ search(text: "quokak") { totalCount } customers(search: "quokka") { totalCount } }',
    '{ books(filter: "EditorId eq null") { nodes { id } } authors(last: 1) { pageInfo { hasNextPage hasPreviousPage } } }',
    `{ previewBroadcast(input: { audience: {}, template: "{{item.displayName}}", aboutId: "${hidden.Movie}" }) { samples { body } } }`,
  ];
  const questions = [
    ...chosen.map((query) => ({ query })),
    ...everyFilter(model, ids),
    ...everyQuery(schema, model, ids),
    ...generateQueries(schema, { count: 200, seed: 12, ids: flat(ids) }),
    // Erasing rows does not erase their history.
  ].filter(({ query }) => !/\bchanges\b/.test(query));
  async function answersOf(client) {
    const answers = [];
    for (const { query, usual } of questions) answers.push(settled(await client.ask(query, usual)));
    for (const { plural } of model.kinds) answers.push(await client.records(plural));
    return answers;
  }

  const restricted = await answersOf(ada);
  expect(restricted[0].data.books.totalCount).toBe(2);
  expect(restricted.filter(({ data, errors }) => data && !errors).length).toBeGreaterThan(
    questions.length * 0.7,
  );
  await eraseRows(api, flat(hidden));
  const alone = await answersOf(await signIn('ada', { seesAll: true }));
  for (const [index, answer] of restricted.entries())
    expect(answer, questions[index]?.query).toEqual(alone[index]);
}, 60_000);
