import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { createClient } from 'graphql-ws';
import WebSocket from 'ws';
import { movie, times } from '../support/client.js';
import { CAPPED_HEAP, percentile, round, secondsFor } from './rig.js';

const QUERY = 'subscription { catalogChanged { action item { displayName } } }';

/** Opens a subscription on a connection of its own, by each transport in turn. Returns the function that ends it. */
async function listen({ url }, index, onEvent) {
  if (index % 2)
    return createClient({ url: `${url}/graphql`, webSocketImpl: WebSocket }).subscribe(
      { query: QUERY },
      { next: onEvent, error: assert.fail, complete() {} },
    );
  const request = get(`${url}/graphql?query=${QUERY}`, {
    agent: false,
    headers: { accept: 'text/event-stream' },
  });
  const [response] = await once(request, 'response');
  response.on('data', (chunk) => chunk.includes('event: next') && onEvent()).on('error', () => {});
  return () => request.destroy();
}

async function until(test) {
  for (let waits = 0; !(await test()); waits += 1) {
    assert.ok(waits < 10_000, 'It did not happen in time.');
    await sleep(5);
  }
}

async function fanOut(writer, api) {
  const heard = new Set();
  const stops = [];
  for (let index = 0; index < 1000; index += 1) stops.push(await listen(api, index, () => heard.add(index)));
  await until(async () =>
    (await (await api.fetch('/metrics')).text()).includes('marquee_subscriptions 1000\n'),
  );
  const seconds = await secondsFor(() =>
    writer.create('Movie', movie('Hello')).then(() => until(() => heard.size === 1000)),
  );
  for (const stop of stops) stop();
  return { subscribers: heard.size, secondsUntilAllHeard: round(seconds) };
}

/** How long after a write's answer one subscriber on another instance hears of it. */
async function delay(writer, api) {
  let onEvent;
  const stop = await listen(api, 0, () => onEvent());
  const delays = [];
  for (let index = 0; index < 200; index += 1) {
    const heard = new Promise((resolve) => {
      onEvent = resolve;
    });
    await writer.create('Movie', movie('Hello'));
    delays.push(1000 * (await secondsFor(() => heard)));
    await sleep(index % 23);
  }
  stop();
  return { medianDelayMs: round(percentile(delays, 0.5)), longestDelayMs: round(Math.max(...delays)) };
}

async function soak(api, minutes) {
  const foods = await api.pluck('foods(first: 500)', 'id');
  const tasks = [
    (n) => api.update('Food', foods[n % 499], { calories: n % 900 }),
    (n) => api.get(`{ foods(first: 20, skip: ${n % 5000}) { nodes { name measures { label } } } }`),
    (n) =>
      api.get('query ($text: String!) { search(text: $text, first: 5) { nodes { displayName } } }', {
        text: `chee ${n % 100}`,
      }),
    async (n) =>
      api.get('mutation ($id: ID!) { deleteMovie(id: $id) }', await api.create('Movie', movie(`m${n}`))),
    (n) =>
      api.get(
        'mutation ($body: String!) { sendMessage(input: { to: "+14155550123", body: $body }) { id } }',
        { body: `m${n}` },
      ),
    (n) => listen(api, Math.floor(n / 6), () => {}).then((stop) => void sleep(500).then(stop)),
  ];
  const megabytes = [];
  let operations = 0;
  for (let minute = 1; minute <= minutes; minute += 1) {
    const end = performance.now() + 60_000;
    await Promise.all(
      times(4, async () => {
        for (; performance.now() < end; await sleep(20)) await tasks[++operations % tasks.length](operations);
      }),
    );
    megabytes.push(api.run.megabytes());
    console.log(`Minute ${minute}: ${megabytes.at(-1)} MB`);
  }
  await sleep(1000);
  return { operations, megabytesEachMinute: megabytes };
}

export default async function live(rig, _only, { minutes = 60 }) {
  const env = {
    ...CAPPED_HEAP,
    DATABASE_URL: await rig.newDatabase(),
    MARQUEE_RATE_LIMIT: 'off',
    MARQUEE_CACHE_MEGABYTES: '8',
  };
  const api = await rig.serve(env, '--sample');
  const writer = await rig.serve(env, '--no-worker');
  const results = { ...(await fanOut(writer, api)), ...(await delay(writer, api)) };
  await writer.run.stop();
  console.log(results);
  const memory = await soak(api, Number(minutes));
  console.log({ operations: memory.operations });
  return { ...results, ...memory };
}
