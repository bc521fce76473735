import { expect, test } from 'vitest';
import { date, money, number, tags, text } from '../../src/index.js';
import { product } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { BROADCAST } from '../support/messaging.js';

const PREVIEW = 'query ($input: BroadcastInput!) { previewBroadcast(input: $input) { samples { body } } }';
const hidden = { scope: 'secrets' };
const kinds = {
  Customer: { fields: { points: number(), birthday: date(), likes: tags(), risk: text(hidden) } },
  Product: { fields: { brand: text() } },
  Book: { fields: { code: text(hidden), price: money(hidden), actualCost: money() } },
};

async function start() {
  const api = await startApi({ config: { kinds } });
  await api.createMany('Customer', [
    {
      firstName: 'Ada',
      phone: '+14155550123',
      points: 0,
      birthday: '1990-02-03',
      likes: ['tea', 'jam'],
      risk: 'high',
    },
    { firstName: 'Bo', phone: '+14155550124' },
  ]);
  const bodies = async (input, client = api) =>
    (await client.get(PREVIEW, { input: { audience: {}, ...input } })).samples.map(({ body }) => body);
  return { api, bodies };
}

test('a template and an audience take the own fields of customers and of the item', async () => {
  const { api, bodies } = await start();
  const { id: aboutId } = await api.create('Product', product('a', { brand: 'Acme' }));
  const template =
    '{{customer.firstName}}: {{customer.points|no}} {{customer.birthday|-}} {{customer.likes|all}} {{item.brand}} {{item.price}}';
  expect(await bodies({ template, aboutId })).toEqual([
    'Ada: 0 1990-02-03 tea, jam Acme 1.00',
    'Bo: no - all Acme 1.00',
  ]);
  const input = { template, aboutId, audience: { likes: { has: 'tea' } } };
  expect((await api.get(BROADCAST, { input })).recipients).toBe(1);
});

test('a field that a scope hides never reaches a text, not even from an admin', async () => {
  const { api, bodies } = await start();
  const item = await api.create('Product', product('a', { actualCost: '0.40' }));
  const book = await api.create('Book', { code: 'secret', price: '5', actualCost: '2' });
  for (const [template, aboutId] of [
    ['{{customer.risk}}', null],
    ['{{item.code}}', book.id],
    ['{{item.price}}', book.id],
    ['{{item.actualCost}}', item.id],
  ]) {
    for (const query of [PREVIEW, BROADCAST])
      expect(await api.faults(query, { input: { audience: {}, template, aboutId } })).toEqual([
        'template INVALID',
      ]);
  }
  expect(await bodies({ template: '{{item.actualCost}}', aboutId: book.id })).toEqual(['2.00', '2.00']);

  const input = { template: 'Hi', audience: { risk: { eq: 'high' } } };
  const sender = await api.withScopes('messages:send', 'customers:read');
  expect(await sender.error(PREVIEW, { input })).toMatchObject({ code: 'FORBIDDEN', scope: 'secrets' });
  expect(await bodies(input)).toEqual(['Hi']);
});
