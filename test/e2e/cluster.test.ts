import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { creation, movie } from '../support/client.js';
import { newDatabase } from '../support/gateway.js';
import { newTwilio, withMessaging } from '../support/messaging.js';
import { newPostgres, serve } from '../support/processes.js';
import { CATALOG_CHANGED, eventsOf, expectSubscriptions, transports } from '../support/streams.js';

const pair = (env) => Promise.all([serve({ env }), serve({ env })]);
const readiness = async (api) => (await api.fetch('/readyz')).status;

/** Stands in front of PostgreSQL, as a network does, and can be made to go silent. */
async function startRelay(url) {
  const relay = { sockets: new Set(), isSilent: false };
  const server = createServer((near) => {
    const far = connect(new URL(url).port, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      relay.sockets.add(from);
      from
        .on('data', (bytes) => relay.isSilent || to.write(bytes))
        .on('error', () => {})
        .on('close', () => to.destroy());
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  relay.hangUp = () => {
    for (const socket of relay.sockets) socket.destroy();
  };
  onTestFinished(() => relay.hangUp(server.close()));
  return Object.assign(relay, { url: Object.assign(new URL(url), { port: server.address().port }).href });
}

test('two gateways that start together share writes, events and revocations', async () => {
  const [a, b] = await pair({ DATABASE_URL: await newDatabase(null) });
  const streams = Object.values(transports).map((open) => open(b, CATALOG_CHANGED));
  await expectSubscriptions(b, 2);
  expect(await b.count('movies')).toBe(0);
  const { id } = await a.create('Movie', movie('Willow'));
  for (const stream of streams)
    await expect
      .poll(() => eventsOf(stream))
      .toEqual([{ action: 'CREATED', id, item: { displayName: 'Willow' } }]);
  expect(await b.count('movies')).toBe(1);

  const reader = await b.withScopes('customers:read');
  await reader.count('customers');
  await a.sql('UPDATE api_key SET revoked_at = now()');
  await sleep(1000);
  expect((await reader.error('{ customers { totalCount } }')).code).toBe('UNAUTHENTICATED');
});

test('a crash of the database and of a gateway under load loses no acknowledged write', async () => {
  const postgres = await newPostgres();
  const twilio = await newTwilio();
  const [a, b] = (await pair({ ...twilio.env, DATABASE_URL: postgres.url })).map(withMessaging);
  const [acknowledged, codes] = [[], new Set()];
  let isLoading = true;
  const load = [a, a, b, b].map(async (api) => {
    for (let writes = 0; isLoading && writes < 20_000; writes += 1) {
      const { data, errors } = await api.ask(creation('Movie'), { input: movie('x') }).catch(() => ({}));
      if (data?.createMovie) acknowledged.push(data.createMovie.id);
      else await sleep(20);
      if (errors) codes.add(errors[0].extensions.code);
    }
  });
  async function moreWrites() {
    const before = acknowledged.length;
    await expect.poll(() => acknowledged.length).toBeGreaterThan(before + 200);
  }

  await moreWrites();
  // SIGQUIT is PostgreSQL's immediate shutdown, after which it must recover from its log.
  await postgres.end('SIGQUIT');
  await expect.poll(() => Promise.all([a, b].map(readiness))).toEqual([503, 503]);
  expect((await a.error('{ movies { totalCount } }')).code).toBe('UNAVAILABLE');
  await sleep(1000);
  await postgres.revive();
  await expect.poll(() => Promise.all([a, b].map(readiness))).toEqual([200, 200]);
  await moreWrites();
  await a.run.stop('SIGKILL');
  await moreWrites();
  isLoading = false;
  await Promise.all(load);

  expect(await b.sql('SELECT count(*)::int FROM movie WHERE id = ANY($1)', [acknowledged])).toEqual([
    { count: acknowledged.length },
  ]);
  expect([...codes]).toEqual(['UNAVAILABLE']);
  await b.reaches(await b.send('Still working'), 'SENT');
});

test('a database that goes silent gives UNAVAILABLE, and not a hang', async () => {
  const relay = await startRelay(await newDatabase());
  const api = await serve({ env: { DATABASE_URL: relay.url } });
  const holder = await api.withScopes('admin');
  await holder.count('movies');
  relay.isSilent = true;
  await sleep(500);
  const errors = await Promise.all([api, holder].map((client) => client.error('{ movies { totalCount } }')));
  expect(errors.map(({ code }) => code)).toEqual(['UNAVAILABLE', 'UNAVAILABLE']);
  expect(await readiness(api)).toBe(503);
  relay.isSilent = false;
  relay.hangUp();
  await expect.poll(async () => (await api.ask('{ movies { totalCount } }')).errors).toBeUndefined();
});

test('SIGTERM finishes the send under way, and tells subscribers to reconnect', async () => {
  const twilio = await newTwilio();
  twilio.behave = () => sleep(1500);
  const api = withMessaging(await serve({ env: { ...twilio.env, DATABASE_URL: await newDatabase() } }));
  const streams = Object.values(transports).map((open) => open(api, CATALOG_CHANGED));
  await expectSubscriptions(api, 2);
  await api.send('Hi');
  await expect.poll(() => twilio.requests).toBe(1);
  expect((await api.run.stop()).status).toBe(0);
  expect(streams.map(({ end }) => end)).toEqual(['reconnect', 'reconnect']);
  expect(await api.sql('SELECT status FROM message')).toEqual([{ status: 'SENT' }]);
});
