import { expect, test } from 'vitest';
import { relation, text } from '../../src/model/declarations.js';
import { startApi } from '../support/gateway.js';

test('own kinds and fields get their tables and columns at the start', async () => {
  const kinds = {
    Product: { fields: { brand: text({ search: true }) } },
    Order: { fields: { user: text({ search: true }), product: relation('Product') } },
  };
  const api = await startApi({ config: { kinds } });
  await api.create('Order', { user: 'Ada' });
  expect(await api.pluck('orders(search: "ada")', 'user')).toEqual(['Ada']);
});
