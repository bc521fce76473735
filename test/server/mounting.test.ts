import { once } from 'node:events';
import express from 'express';
import { expect, test } from 'vitest';
import WebSocket from 'ws';
import { movie } from '../support/client.js';
import { mountInExpress } from '../support/express.js';
import { withFiles } from '../support/files.js';
import { newTwilio, PHONE, withMessaging } from '../support/messaging.js';
import {
  CATALOG_CHANGED,
  eventsOf,
  expectSubscriptions,
  openSocket,
  transports,
} from '../support/streams.js';

const refusalOf = async (url) => (await once(new WebSocket(url), 'error'))[0].message;

test('under a prefix, a WebSocket works before any request, and both transports carry events', async () => {
  const { api, server, gateway } = await mountInExpress({ publicUrl: undefined });
  server.on('upgrade', gateway.upgrade);
  await openSocket(api);
  const streams = Object.values(transports).map((open) => open(api, CATALOG_CHANGED));
  await expectSubscriptions(api, 2);
  await api.create('Movie', movie('A'));
  for (const stream of streams)
    await expect.poll(() => eventsOf(stream)).toMatchObject([{ item: { displayName: 'A' } }]);
  expect(await refusalOf(`${api.url}/other`)).toContain('404');
});

test("a host's own WebSockets are passed on, even one at another /graphql", async () => {
  const { api, server, gateway } = await mountInExpress();
  server.on('upgrade', (request, socket, head) =>
    gateway.upgrade(request, socket, head, () => socket.end('HTTP/1.1 418 Mine\r\n\r\n')),
  );
  const stream = transports.ws(api, '{ movies { totalCount } }');
  await expect.poll(() => eventsOf(stream)).toEqual([{ totalCount: 0 }]);
  expect(await refusalOf(new URL('/shop/graphql', api.url))).toContain('418');
});

test("files and GraphiQL work under a prefix, beside the host's routes", async () => {
  const api = withFiles((await mountInExpress()).api);
  await api.load('movies', 'title,director\nAlien,Scott');
  expect(await api.records('movies')).toMatchObject([{ title: 'Alien' }]);
  expect(await (await api.fetch('/graphql', { headers: { accept: 'text/html' } })).text()).toContain(
    'GraphiQL',
  );
  expect(await (await api.fetch('/mine')).text()).toBe('mine');
});

test.for([
  ['before', []],
  ['after', [express.urlencoded(), express.json()]],
])("Twilio's signatures hold under a prefix, mounted %s the body parsers", async ([, before]) => {
  const twilio = await newTwilio();
  const mounted = await mountInExpress({
    before,
    worker: true,
    smsProviders: ['twilio'],
    twilio: twilio.options,
  });
  const api = withMessaging(mounted.api);
  const message = await api.reaches(await api.send('Hi'), 'SENT');
  await twilio.report(twilio.taken[0], 'delivered');
  await api.reaches(message, 'DELIVERED');
  expect((await twilio.text(api.url, PHONE, 'Tea & café + 1')).status).toBe(200);
  expect(await api.pluck('messages', 'body')).toContain('Tea & café + 1');
  const forged = await twilio.call(`${api.url}/webhooks/twilio/inbound`, { From: PHONE }, 'wrong-token');
  expect(forged.status).toBe(403);
});
