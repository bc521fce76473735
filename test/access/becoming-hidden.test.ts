// Subscribers and followers of the history learn when a record becomes hidden, and nothing of one that was never visible.
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { boolean, dateTime, relation, text } from '../../src/index.js';
import { movie, product, times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { changesOf, POLL } from '../support/history.js';
import { eventsOf, expectSubscriptions, transports } from '../support/streams.js';

const DRAFTS = {
  Product: {
    fields: { published: boolean({ default: true }) },
    rows: { read: () => ({ published: { eq: true } }) },
  },
};
const VENDORS = {
  Vendor: { scopes: { read: 'vendors', write: 'vendors' }, fields: { name: text(), active: boolean() } },
  Product: {
    fields: { vendor: relation('Vendor') },
    rows: { read: () => ({ vendor: { active: { eq: true } } }) },
  },
};

/** `heard` gives the events since its last call, and `polled` the entries of the history. */
async function startWatching(kinds, fields = 'item { displayName }') {
  const api = await startApi({ config: { kinds, schema: addOwnField } });
  const reader = await api.withScopes('history:read');
  const stream = transports.ws(reader, `subscription { catalogChanged { kind action id ${fields} } }`);
  await expectSubscriptions(api, 1);
  async function heard() {
    const last = await api.create('Movie', movie('Last'));
    await expect.poll(() => eventsOf(stream).map(({ id }) => id), { interval: 10 }).toContain(last.id);
    const events = eventsOf({ results: stream.results.splice(0) }).filter(({ kind }) => kind !== 'MOVIE');
    return events.map(({ action, id, item }) => [action, id, item?.displayName]);
  }
  let after;
  async function polled(first = 500) {
    const { nodes, pageInfo } = await reader.get(POLL, { after, first });
    after = pageInfo.endCursor;
    return nodes.filter(({ kind }) => kind !== 'Movie');
  }
  return { api, reader, stream, heard, polled };
}

function addOwnField({ builder, types }) {
  builder.interfaceField(types.CatalogItem, 'own', (t) => t.string({ resolve: () => 'own' }));
}

test('a product that is unpublished is deleted once, whatever is written to it next', async () => {
  const { api, heard, polled } = await startWatching(DRAFTS);
  const ids = (
    await api.createMany(
      'Product',
      times(20, (n) => product(`${n}`)),
    )
  ).map(({ id }) => id);
  await Promise.all([heard(), polled()]);
  for (const [index, id] of ids.entries()) {
    const steps = ['published: false', 'stock: 5'].map(
      (input, n) => `m${n}: updateProduct(id: "${id}", input: { ${input} }) { id }`,
    );
    for (const fields of index % 2 ? steps : [steps.join(' ')]) await api.get(`mutation { ${fields} }`);
  }
  expect(await heard()).toEqual(ids.map((id) => ['DELETED', id, undefined]));
  expect(await polled()).toMatchObject(
    ids.map((recordId) => ({ action: 'DELETED', recordId, by: null, before: null, after: null })),
  );

  await api.update('Product', ids[0], { published: true });
  expect(await heard()).toEqual([['UPDATED', ids[0], 'Product 0']]);
  expect(await polled()).toMatchObject([{ action: 'UPDATED', recordId: ids[0], after: { published: true } }]);
});

test("a vendor's products leave and come back with it, and one that never met it active stays unknown", async () => {
  const { api, reader, heard, polled } = await startWatching(VENDORS);
  const [one, many] = await api.createMany('Vendor', [{ active: true }, { active: true }]);
  const only = await api.create('Product', product('only', { vendorId: one.id }));
  const others = await api.createMany(
    'Product',
    times(5, (n) => product(`${n}`, { vendorId: many.id })),
  );
  await Promise.all([heard(), polled()]);

  await api.update('Vendor', one.id, { name: 'Renamed' });
  for (const { id } of [one, many]) await api.update('Vendor', id, { active: false });
  expect(await heard()).toEqual([
    ['DELETED', only.id, undefined],
    ['BULK', null, undefined],
  ]);
  expect([...(await polled(2)), ...(await polled(3)), ...(await polled())]).toMatchObject(
    [only, ...others].map(({ id }) => ({ kind: 'Product', action: 'DELETED', recordId: id, before: null })),
  );

  const secret = await api.create('Product', product('secret', { vendorId: one.id }));
  await api.get(`mutation { deleteProduct(id: "${secret.id}") }`);
  await api.update('Vendor', one.id, { active: true });
  expect(await heard()).toEqual([['UPDATED', only.id, 'Product only']]);
  expect(await polled()).toMatchObject([{ action: 'UPDATED', recordId: only.id, before: {}, after: {} }]);
  expect(JSON.stringify(await changesOf(reader))).not.toContain(secret.id);
});

test('a transaction that stays open hides the products that were made meanwhile', async () => {
  const { api, heard, polled } = await startWatching(VENDORS);
  const vendor = await api.create('Vendor', { active: true });
  const slow = new pg.Client(api.databaseUrl);
  await slow.connect();
  onTestFinished(() => slow.end());
  await slow.query('BEGIN; UPDATE vendor SET active = false');
  const { id } = await api.create('Product', product('a', { vendorId: vendor.id }));
  expect(await heard()).toEqual([['CREATED', id, 'Product a']]);
  await slow.query('COMMIT');
  expect(await heard()).toEqual([['DELETED', id, undefined]]);
  expect(await polled()).toMatchObject([{ action: 'DELETED', recordId: id }]);
});

test.each([
  ['shared', 'item { displayName }'],
  ['its own', 'item { displayName own }'],
])('a rule that reads the clock holds at the time of each event, when those are %s', async (_way, fields) => {
  let now = new Date('2030-01-01');
  const Offer = {
    fields: { name: text(), startsAt: dateTime(), endsAt: dateTime() },
    rows: { read: () => ({ startsAt: { lte: now }, endsAt: { gt: now } }) },
  };
  const { api, stream, heard } = await startWatching({ Offer }, fields);
  const during = (name, from, to) => ({
    name,
    startsAt: `${from}-06-01T00:00:00Z`,
    endsAt: `${to}-06-01T00:00:00Z`,
  });
  const [ending, removed, starting] = await api.createMany('Offer', [
    during('a', 2029, 2030),
    during('b', 2029, 2030),
    during('c', 2030, 2031),
  ]);
  expect(await heard()).toEqual([
    ['CREATED', ending.id, 'a'],
    ['CREATED', removed.id, 'b'],
  ]);

  now = new Date('2031-01-01');
  await api.update('Offer', ending.id, { name: 'Secret' });
  await api.get(`mutation { deleteOffer(id: "${removed.id}") }`);
  await api.update('Offer', starting.id, { name: 'Started' });
  await expect.poll(() => eventsOf(stream).filter(({ action }) => action === 'DELETED')).toHaveLength(2);
  const events = await heard();
  expect(events).toEqual(
    expect.arrayContaining([
      ['DELETED', ending.id, undefined],
      ['DELETED', removed.id, undefined],
      ['UPDATED', starting.id, 'Started'],
    ]),
  );
  expect(JSON.stringify(events)).not.toContain('Secret');
});

test('a record that was deleted before its time came has no values in the history afterwards', async () => {
  const Offer = {
    fields: { name: text(), startsAt: dateTime() },
    rows: { read: () => ({ startsAt: { lte: new Date() } }) },
  };
  const { api, reader } = await startWatching({ Offer });
  const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString();
  const made = await api.createMany('Offer', [
    { name: 'Secret', startsAt: daysAgo(1) },
    { name: 'Open', startsAt: daysAgo(3) },
  ]);
  await api.get(`mutation { deleteOffers(ids: ${JSON.stringify(made.map(({ id }) => id))}) }`);
  await api.sql("UPDATE marquee_transaction SET at = at - interval '2 days'");
  expect(
    (await changesOf(reader)).map(({ before, after }) => (before ?? after)?.name).filter(Boolean),
  ).toEqual(['Open', 'Open']);
});

test('those who cannot be told which customer left are told to fetch again, and followers hear of an erasure', async () => {
  const api = await startApi({
    config: {
      kinds: { Customer: { rows: { read: () => ({ optedOut: { eq: false }, company: { eq: 'A' } }) } } },
    },
  });
  const reader = await api.withScopes('customers:read', 'history:read');
  const [, erased] = await api.createMany(
    'Customer',
    times(2, (n) => ({ company: 'A', phone: `+1415555012${n}` })),
  );
  const stream = transports.sse(reader, 'subscription { customerChanged { action id } }');
  await expectSubscriptions(api, 1);
  await api.get('mutation { optOut(phone: "+14155550120") }');
  await expect.poll(() => eventsOf(stream)).toEqual([{ action: 'BULK', id: null }]);
  await api.get(`mutation { erasePerson(customerId: "${erased.id}") }`);
  await expect.poll(() => eventsOf(stream)).toEqual(times(2, () => ({ action: 'BULK', id: null })));
  expect(await changesOf(reader)).toMatchObject([{ action: 'DELETED', recordId: erased.id, before: null }]);
});
