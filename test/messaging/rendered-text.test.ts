import { expect, test } from 'vitest';
import { product } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { BROADCAST, PHONE, SEND } from '../support/messaging.js';

const PREVIEW = `query ($input: BroadcastInput!) {
  previewBroadcast(input: $input) { samples { body } skipped { reason } }
}`;

test('a price has the decimals of its currency, and is never rounded', async () => {
  const api = await startApi();
  await api.create('Customer', { company: 'a', phone: PHONE });
  for (const [currency, price, body] of [
    ['JPY', '1200', '1200'],
    ['JPY', '0', '0'],
    ['JPY', '12.5', '12.5'],
    ['USD', '1200', '1200.00'],
    ['USD', '0.0125', '0.0125'],
    ['KWD', '1.5', '1.500'],
  ]) {
    const { id: aboutId } = await api.create('Product', product(currency + price, { currency, price }));
    const input = { audience: {}, template: '{{item.price}}', aboutId };
    expect((await api.get(PREVIEW, { input })).samples).toEqual([{ body }]);
  }
});

test('a text of which a phone would show nothing is empty', async () => {
  const api = await startApi();
  for (const body of ['\u200b', '\u200d \u2060\ufe0f', '\u3164', '\u2800']) {
    expect(await api.faults(SEND, { input: { to: PHONE, body } })).toEqual(['body REQUIRED']);
    expect(await api.faults(BROADCAST, { input: { audience: {}, template: body } })).toEqual([
      'template REQUIRED',
    ]);
  }
  expect((await api.get(SEND, { input: { to: PHONE, body: '\u200ba' } })).body).toBe('\u200ba');

  await api.sql('INSERT INTO customer (first_name, phone) VALUES ($1, $2)', ['\u200b', PHONE]);
  const preview = (template) => api.get(PREVIEW, { input: { audience: {}, template } });
  expect((await preview('\u200b{{customer.firstName}}')).skipped).toEqual([{ reason: 'EMPTY' }]);
  expect((await preview('Hi {{customer.firstName|there}}')).samples).toEqual([{ body: 'Hi there' }]);
});
