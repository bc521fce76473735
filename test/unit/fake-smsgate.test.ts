import Client from 'android-sms-gateway';
import { expect, test } from 'vitest';
import { newSmsgate } from '../support/fake-smsgate.js';
import { PHONE } from '../support/messaging.js';

function clientOf({ options }, password = options.password) {
  async function call(method, url, headers, body) {
    const response = await fetch(url, { method, headers, body: JSON.stringify(body) });
    if (!response.ok) throw new Error(`HTTP ${response.status}`);
    return response.json();
  }
  const http = {
    get: (url, headers) => call('GET', url, headers),
    post: (url, body, headers) => call('POST', url, headers, body),
  };
  return new Client(options.username, password, http, options.url);
}

test("SMSGate's client can send through the fake, read a state and register a webhook", async () => {
  const phone = await newSmsgate();
  const client = clientOf(phone);
  const message = { id: 'one', message: 'Hé 😎', phoneNumbers: [PHONE], ttl: 60, withDeliveryReport: true };
  const state = { id: 'one', state: 'Pending', recipients: [{ phoneNumber: PHONE, state: 'Pending' }] };
  expect(await client.send(message)).toMatchObject(state);
  expect(await client.getState('one')).toMatchObject(state);
  const webhook = { id: 'in', event: 'sms:received', url: 'http://127.0.0.1/in' };
  expect(await client.registerWebhook(webhook)).toEqual(webhook);

  await expect(client.send(message)).rejects.toThrow('409');
  await expect(client.getState('two')).rejects.toThrow('404');
  await expect(clientOf(phone, 'wrong').send(message)).rejects.toThrow('401');
  expect(phone.taken).toMatchObject([message]);
});
