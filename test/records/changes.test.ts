import { expect, test } from 'vitest';
import { startBookshop } from '../support/bookshop.js';
import { eventsOf, expectSubscriptions, transports } from '../support/streams.js';

test('a kind outside the catalog has a subscription of its own, and one inside joins catalogChanged', async () => {
  const { api, orders } = await startBookshop();
  const watch = (selection, client = api) => transports.sse(client, `subscription { ${selection} }`);
  const streams = [
    watch('orderChanged { action id record { state } }'),
    watch('catalogChanged(kinds: [BOOK]) { kind item { displayName } }'),
    watch('categoryChanged { record { name } }'),
    watch('customerChanged { record { firstName } }'),
  ];
  const refused = watch('orderChanged { id }', await api.withScopes('catalog:read'));
  await expectSubscriptions(api, 4);

  await api.update('Order', orders[2], { state: 'PAID' });
  await api.get(`mutation { deleteOrder(id: "${orders[0]}") }`);
  await api.create('Author', { name: 'Di' });
  await api.create('Book', { title: 'New' });
  await api.create('Category', { name: 'Maps' });
  await api.create('Customer', { firstName: 'Eve' });

  await expect
    .poll(() => streams.map(eventsOf))
    .toEqual([
      [
        { action: 'UPDATED', id: orders[2], record: { state: 'PAID' } },
        { action: 'DELETED', id: orders[0], record: null },
      ],
      [{ kind: 'BOOK', item: { displayName: 'New' } }],
      [{ record: { name: 'Maps' } }],
      [{ record: { firstName: 'Eve' } }],
    ]);
  await expect.poll(() => refused.end).toBe('refused');
  expect(refused.results).toMatchObject([{ errors: [{ extensions: { scope: 'orders:read' } }] }]);
});
