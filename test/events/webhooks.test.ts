import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { checkConfig } from '../../src/config/check/config.js';
import { webhook } from '../../src/index.js';
import { product } from '../support/client.js';
import { blocksOf } from '../support/docs.js';
import { newDatabase } from '../support/gateway.js';
import { addMovies, caughtUp, failedEvents, newReceiver, startListening } from '../support/listeners.js';
import { PHONE } from '../support/messaging.js';
import { configOf } from '../support/page-config.js';
import { newFolder, serve } from '../support/processes.js';
import { SECRET } from '../support/receiver.js';

const hook = (url, more) => webhook({ events: ['movie.created'], url, secret: SECRET, ...more });

test('a webhook is signed, is tried again with its id, and follows no redirect', async () => {
  const receiver = await newReceiver();
  const answers = {
    '/flaky': (response) => response.writeHead(receiver.at('/flaky').length < 3 ? 500 : 204).end(),
    '/moved': (response) => response.writeHead(307, { location: `${receiver.url}/elsewhere` }).end(),
    '/silent': () => {},
    '/endless': (response) => response.write('and so on'),
    '/dropped': (response) => response.destroy(),
  };
  receiver.answer = (response, { path }) => answers[path](response);
  const once = { retrySeconds: [] };
  const listeners = {
    flaky: hook(`${receiver.url}/flaky`, { retrySeconds: [0, 0, 0] }),
    moved: hook(`${receiver.url}/moved`, once),
    silent: hook(`${receiver.url}/silent`, { ...once, timeoutSeconds: 0.5 }),
    endless: hook(`${receiver.url}/endless`, once),
    dropped: hook(`${receiver.url}/dropped`, once),
    wrong: hook(receiver.url, { ...once, secret: 'whsec_AAAA' }),
  };
  const api = await startListening(listeners);
  const [{ id }] = await addMovies(api, 1);
  for (const name of Object.keys(listeners)) await caughtUp(api, name);

  const [{ event, headers }] = receiver.calls;
  expect(event).toEqual({
    id: headers['webhook-id'],
    type: 'movie.created',
    timestamp: expect.stringMatching(/^\d{4}-.+Z$/),
    data: { id, version: 1 },
  });
  expect(headers['content-type']).toBe('application/json');
  expect(receiver.at('/flaky').map((call) => call.event)).toEqual([event, event, event]);
  expect(receiver.at('/elsewhere')).toEqual([]);
  expect((await failedEvents(api)).map(({ listener, error }) => `${listener}: ${error}`)).toEqual([
    'dropped: It gave no answer (ECONNRESET).',
    'moved: It answered 307. Redirects are not followed.',
    'silent: It ran past its limit of 0.5 s.',
    'wrong: It answered 401.',
  ]);
});

test('the waits grow over three days, and Retry-After lengthens one to a day at most', async () => {
  const receiver = await newReceiver();
  const asked = {
    seconds: '600',
    date: new Date(Date.now() + 7_200_000).toUTCString(),
    years: '99999999999999999999',
  };
  receiver.answer = (response, { path }) =>
    response.writeHead(429, { 'retry-after': asked[path.slice(1)] ?? 'soon' }).end();
  const names = ['plain', ...Object.keys(asked)];
  const api = await startListening(
    Object.fromEntries(names.map((name) => [name, hook(`${receiver.url}/${name}`)])),
  );
  await addMovies(api, 1);
  async function waitOf(name, attempts) {
    const read = () =>
      api.sql('SELECT due_at FROM marquee_event WHERE listener = $1 AND attempts >= $2', [name, attempts]);
    await expect.poll(read).toHaveLength(1);
    return ((await read())[0].due_at - receiver.at(`/${name}`).at(-1).at) / 1000;
  }
  const minutes = await Promise.all(
    names.slice(1).map(async (name) => Math.round((await waitOf(name, 1)) / 60)),
  );
  expect(minutes).toEqual([10, 120, 1440]);

  const waits = [];
  for (let attempts = 1; attempts < 12; attempts += 1) {
    waits.push(await waitOf('plain', attempts));
    await api.sql(`UPDATE marquee_event SET due_at = now() WHERE listener = 'plain' AND attempts = $1`, [
      attempts,
    ]);
  }
  await expect.poll(() => failedEvents(api)).toMatchObject([{ listener: 'plain', attempts: 12 }]);
  expect(waits).toEqual(waits.toSorted((a, b) => a - b));
  expect(Math.floor(waits.reduce((sum, wait) => sum + wait) / 86_400)).toBe(3);
});

test('the webhook in docs/model/events.md is called, and the log shows neither its secret, its address nor its answer', async () => {
  const [receiver, cwd] = [await newReceiver(), newFolder()];
  receiver.answer = (response) =>
    response.writeHead(receiver.calls.length > 1 ? 200 : 500, 'PRIVATE').end('PRIVATE');
  const { file, code } = blocksOf('docs/model/events.md').find((block) => block.code.includes('webhook('));
  writeFileSync(`${cwd}/${file}`, code);
  const env = { CRM_SECRET: SECRET, CRM_URL: `${receiver.url}/?token=PRIVATE`, MARQUEE_LOG_LEVEL: 'debug' };
  const api = await serve({ cwd, env: { ...env, DATABASE_URL: await newDatabase() } });
  const customer = await api.create('Customer', { company: 'Acme', phone: PHONE });
  await caughtUp(api, 'crm');
  const event = { type: 'customer.created', data: customer };
  expect(receiver.calls).toMatchObject([{ event }, { event }]);
  const { status, stdout, stderr } = await api.run.stop();
  expect(status).toBe(0);
  expect(stderr).toMatch(/"listener":"crm".*It answered 500/);
  for (const secret of ['PRIVATE', SECRET.slice('whsec_'.length)])
    expect(stdout + stderr).not.toContain(secret);
});

test('the listener in docs/model/events.md sends its text', async () => {
  const api = await startListening(configOf('docs/model/events.md').listeners);
  const { id } = await api.create('Product', product('a', { name: 'Tea', stock: 1 }));
  await api.update('Product', id, { stock: 0 });
  await caughtUp(api, 'soldOut');
  expect(await api.pluck('messages', 'body')).toEqual(['Tea is sold out.']);
});

const run = () => {};
const url = 'http://127.0.0.1/hook';
test.each([
  [hook(url, { secret: undefined }), 'crm.secret is missing. If it comes from the environment'],
  [hook(url, { secret: '' }), 'crm.secret is missing.'],
  [hook(url, { secret: 'not base64!' }), 'crm.secret must be whsec_ and a key in base64.'],
  [hook(undefined), 'crm.url is missing.'],
  [hook('127.0.0.1/hook'), 'crm.url must be an address'],
  [hook(url, { event: [] }), 'crm has no option "event". Did you mean "events"?'],
  [{ events: ['product.update'], run }, 'which is not an event. Did you mean "product.updated"?'],
  [{ events: ['message.created'], run }, 'crm.events has "message.created"'],
  [{ events: ['movie.*', 'book.*'], run }, 'crm.events has "book.*"'],
  [{ events: [], run }, 'crm.events must be a list of events'],
  [{ events: ['*'] }, 'crm.run must be a function.'],
  [{ events: ['*'], run, concurrency: 0 }, 'crm.concurrency must be a whole number from 1 to 100.'],
  [null, 'crm must be an object.'],
])('mistake %# in a listener gets one line', (crm, line) => {
  expect(() => checkConfig({ listeners: { crm } })).toThrow(line);
  expect(() => checkConfig({ listeners: { crm } })).toThrow(/^In the config, listeners\..+$/);
});
