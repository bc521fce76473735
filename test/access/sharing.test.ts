// Random callers use a gateway that shares all it can, and one that shares nothing. TEST_SEED tries another shop.
import { expect, onTestFinished, test, vi } from 'vitest';
import { CallerDependencies } from '../../src/access/caller-dependencies.js';
import { sql } from '../../src/common/sql.js';
import { SharedLoaders } from '../../src/graphql/loaders.js';
import { ReadSet } from '../../src/graphql/read-set.js';
import { Visibility } from '../../src/records/visibility.js';
import { movie } from '../support/client.js';
import { startWithTokens } from '../support/owners.js';
import { eventsOf, expectSubscriptions, metric, transports } from '../support/streams.js';
import { configOf, KINDS, makeWorld, TARGETS } from './worlds.js';

const SEEDS = process.env.TEST_SEED?.split(',').map(Number) ?? [1, 5];
const QUICKLY = { interval: 5 };
const ALL_IDS = `{ ${Object.values(KINDS).map((plural) => `${plural}(first: 500) { nodes { id } }`)} }`;
const CHANGES = `query ($first: Int, $after: String, $last: Int, $before: String) {
  changes(kinds: ${JSON.stringify(Object.keys(KINDS))}, first: $first, after: $after, last: $last, before: $before) {
    nodes { id transactionId by kind recordId recordVersion action before after }
    pageInfo { startCursor endCursor hasNextPage hasPreviousPage }
  }
}`;

/** A gateway whose resolvers a plugin has wrapped runs each of them for each caller, on records of that request's own. */
const useWrappedResolvers = {
  onExecute: ({ args }) => wrapOne(args.schema),
  onSubscribe: ({ args }) => wrapOne(args.schema),
};
function wrapOne(schema) {
  const field = schema.getQueryType().getFields().viewer;
  const { resolve } = field;
  if (!resolve.isWrapped) field.resolve = Object.assign((...args) => resolve(...args), { isWrapped: true });
}

async function readHistory(client, after, first = 3) {
  const { nodes, pageInfo } = await client.get(CHANGES, { after, first });
  if (!pageInfo.hasNextPage) return { entries: nodes, cursor: pageInfo.endCursor };
  const rest = await readHistory(client, pageInfo.endCursor, first);
  return { ...rest, entries: [...nodes, ...rest.entries] };
}

async function readHistoryBackward(client, before) {
  const { nodes, pageInfo } = await client.get(CHANGES, { before, last: 7 });
  return pageInfo.hasPreviousPage
    ? [...(await readHistoryBackward(client, pageInfo.startCursor)), ...nodes]
    : nodes;
}

const idsFor = async (client) =>
  Object.values((await client.ask(ALL_IDS)).data).flatMap(({ nodes }) => nodes.map(({ id }) => id));
const without = (ids, others) => ids.filter((id) => !others.includes(id));
const distinct = (values) => [...new Set(values)].sort();
const sorted = (events) => events.map((event) => JSON.stringify(event)).sort();

/** `told` are the events or entries of one step, and the others are the ids that the caller saw before and after it. */
function expectToldOfMoves(told, before, after) {
  const [left, entered] = [without(before, after), without(after, before)];
  const named = told.flatMap(({ id }) => id ?? []);
  const deleted = distinct(told.flatMap(({ action, id }) => (action === 'DELETED' ? id : [])));
  expect(without(named, [...before, ...after]), 'records that were never visible').toEqual([]);
  expect(without(deleted, left), 'records that did not leave').toEqual([]);
  if (named.length < told.length)
    return expect(left.length + entered.length, 'the cause of a BULK').toBeGreaterThan(0);
  expect(deleted, 'records that left').toEqual(left.sort());
  expect(without(entered, named), 'records that became visible untold').toEqual([]);
}

class Shop {
  clock = { day: 2, hiddenMovie: 'A' };
  moves = 0;

  async open(world) {
    const config = configOf(world, this.clock);
    const options = { rateLimit: false, publicScopes: ['catalog:read', 'history:read'] };
    const shared = await startWithTokens(config, options);
    const alone = await startWithTokens(
      { ...config, plugins: [useWrappedResolvers] },
      { ...options, cache: false, databaseUrl: shared.api.databaseUrl },
    );
    [this.admin, this.otherAdmin] = [shared.api, alone.api];
    await this.admin.createMany('Movie', [movie('A'), movie('B')]);
    for (const writes of world.first) await this.write(writes);

    const own = (number) =>
      world.fields[number].isOnInterface ? `own${number}` : `... on Item { own${number} }`;
    const plain = '... on Item { name vendorId vendor { name } variants { totalCount } }';
    const subscriptions = [plain, `${own(0)} ${own(1)}`].map(
      (fields) => `subscription { catalogChanged { kind action id item { ${fields} } } }`,
    );
    const [itemId] = await this.admin.pluck('items', 'id');
    this.queries = [
      '{ items { totalCount nodes { name vendorId vendor { name } makers { nodes { id } } } } }',
      '{ variants(where: { item: { active: { eq: true } } }) { nodes { id item { name } } } }',
      `{ item(id: "${itemId}") { name vendor { name } } }`,
      ...world.fields.map(
        (_field, number) => `{ items { nodes { ... on CatalogItem { ${own(number)} } } } }`,
      ),
      `{ node(id: "${itemId}") { ... on CatalogItem { ${own(2)} ${own(3)} } } }`,
    ];
    this.callers = [];
    for (const token of [...world.tokens, undefined]) {
      const clients = await Promise.all(
        [shared, alone].map(({ api, signIn }) => (token ? signIn(...token) : api.as(null))),
      );
      const streams = clients.map((client) => subscriptions.map((query) => transports.sse(client, query)));
      const { cursor } = await readHistory(clients[1], null, 500);
      this.callers.push({
        shared: clients[0],
        alone: clients[1],
        streams,
        cursor,
        ids: await idsFor(clients[1]),
      });
    }
    this.streams = this.callers.flatMap(({ streams }) => streams.flat());
    for (const { api } of [shared, alone]) await expectSubscriptions(api, this.streams.length / 2);
    this.startFollowing();
  }

  startFollowing() {
    for (const caller of this.callers) Object.assign(caller, { start: caller.cursor, followed: [] });
  }

  async write(writes) {
    const stored = {};
    for (const [kind, plural] of Object.entries(KINDS)) stored[kind] = await this.admin.pluck(plural, 'id');
    const idAt = (kind, index) =>
      index === null ? null : (stored[kind][index % stored[kind].length] ?? null);
    const linked = ([name, value]) => {
      if (!TARGETS[name]) return [name, value];
      const toId = (index) => idAt(TARGETS[name], index);
      return [name, Array.isArray(value) ? distinct(value.map(toId)) : toId(value)];
    };
    const resolved = writes.map(({ index = null, input, ...write }) => ({
      ...write,
      id: idAt(write.kind, index),
      input: Object.fromEntries(Object.entries(input).map(linked)),
    }));
    await this.admin.get('mutation ($writes: String!) { transact(writes: $writes) }', {
      writes: JSON.stringify(resolved),
    });
  }

  /** Rules are compared in rounds. Once a second round has been heard of, the first has told all that it had to. */
  async letDaysPass() {
    this.clock.day += 2;
    for (const hiddenMovie of ['B', 'A']) {
      this.clock.hiddenMovie = hiddenMovie;
      const [id] = await this.admin.pluck(`movies(where: { title: { eq: "${hiddenMovie}" } })`, 'id');
      await this.allHear((event) => event.id === id && event.action === 'DELETED');
    }
  }

  allHear(isAwaited) {
    return expect
      .poll(() => this.streams.every((stream) => eventsOf(stream).some(isAwaited)), QUICKLY)
      .toBe(true);
  }

  async check({ wasWrite }) {
    const last = await this.admin.create('Movie', movie('Last'));
    await this.allHear(({ id }) => id === last.id);
    for (const query of this.queries) {
      // Together, so that they share statements and computations, and then again, so that they share cached answers.
      const askAll = () => Promise.all(this.callers.map(({ shared }) => shared.ask(query)));
      const answers = [await askAll(), await askAll()];
      const expected = [];
      for (const { alone } of this.callers) expected.push(await alone.ask(query));
      expect(expected.flatMap(({ errors }) => errors ?? [])).toEqual([]);
      expect(answers, query).toEqual([expected, expected]);
    }
    for (const caller of this.callers) await this.checkCaller(caller, wasWrite);
  }

  async checkCaller(caller, wasWrite) {
    const [before, after] = [caller.ids, await idsFor(caller.alone)];
    const take = (stream) =>
      eventsOf({ results: stream.results.splice(0) }).filter(({ kind }) => kind !== 'MOVIE');
    const [heard, heardAlone] = caller.streams.map((streams) => streams.map(take));
    expect(heard.map(sorted), 'events').toEqual(heardAlone.map(sorted));
    expectToldOfMoves(heard[0], before, after);

    const { entries, cursor } = await readHistory(caller.shared, caller.cursor);
    expect(entries, 'history').toEqual((await readHistory(caller.alone, caller.cursor, 500)).entries);
    if (wasWrite)
      expectToldOfMoves(
        entries.map(({ action, recordId }) => ({ action, id: recordId })),
        before,
        after,
      );
    caller.followed.push(...entries);
    this.moves += without(before, after).length;
    Object.assign(caller, { cursor, ids: after });
  }

  /** One who reads the history late is told of the same departures, though later writes have changed what caused them. */
  async checkLateReaders() {
    for (const { shared, start, followed, ids } of this.callers) {
      // Those that are visible now, or were when they were deleted, have their whole history instead.
      const whole = [
        ...ids,
        ...followed.flatMap(({ recordId, before, after }) => (before && !after ? recordId : [])),
      ];
      const departures = (entries) =>
        entries.filter(({ action, recordId }) => action === 'DELETED' && !whole.includes(recordId));
      expect(departures((await readHistory(shared, start, 500)).entries)).toEqual(departures(followed));
      const { entries } = await readHistory(shared, null, 500);
      expect(await readHistoryBackward(shared)).toEqual(entries);
      const lastActions = new Map(entries.map(({ recordId, action }) => [recordId, action]));
      expect(distinct([...lastActions].flatMap(([id, action]) => (action === 'DELETED' ? [] : id)))).toEqual(
        distinct(ids),
      );
    }
  }
}

async function runShop(seed) {
  const [world, shop] = [makeWorld(seed), new Shop()];
  await shop.open(world);
  for (const [step, writes] of world.transactions.entries()) {
    if (step === 6) {
      await shop.checkLateReaders();
      await shop.letDaysPass();
      await shop.check({ wasWrite: false });
      shop.startFollowing();
    }
    await shop.write(writes);
    await shop.check({ wasWrite: true });
  }
  await shop.checkLateReaders();
  return shop;
}

test.each(SEEDS)(
  'in shop %i, each caller gets what they would get alone, and learns of each record that becomes hidden',
  async (seed) => {
    const { admin, otherAdmin, moves } = await runShop(seed);
    expect(moves).toBeGreaterThan(0);
    expect(await metric(admin, 'cache_hits_total')).toBeGreaterThan(100);
    expect(await metric(otherAdmin, 'cache_hits_total')).toBe(0);
  },
  180_000,
);

const { loadAll } = SharedLoaders.prototype;
const { keyFor } = CallerDependencies.prototype;

test.each([
  [
    'answers are shared whatever their subject',
    CallerDependencies,
    'keyFor',
    function (caller) {
      return keyFor.call(this, { ...caller, subject: 'anyone' });
    },
  ],
  [
    'loaders are shared whatever their rule',
    SharedLoaders,
    'loadAll',
    function (name, ...rest) {
      return loadAll.call(this, name.split('\n')[0], ...rest);
    },
  ],
  ['answers outlive the records that they hold', ReadSet, 'row', () => {}],
  ['nobody hears that a record has been hidden', Visibility, 'hidesOwnRecord', () => sql`FALSE`],
  ['nobody hears of what a related record hides', Visibility, 'concernsRelated', () => sql`FALSE`],
])(
  'the check fails if %s',
  async (_leak, { prototype }, method, leaky) => {
    const spy = vi.spyOn(prototype, method).mockImplementation(leaky);
    onTestFinished(() => spy.mockRestore());
    await expect(runShop(1)).rejects.toMatchObject({ name: 'AssertionError' });
  },
  180_000,
);
