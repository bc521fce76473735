// The real programs of earlier releases, under traffic, while this one migrates their database.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { movie, product } from '../support/client.js';
import { newDatabase } from '../support/gateway.js';
import { newReceiver } from '../support/listeners.js';
import { newTwilio, withMessaging } from '../support/messaging.js';
import { addOldMessages } from '../support/old-messages.js';
import { fictionalPhones } from '../support/phones.js';
import { launch, marquee, serve } from '../support/processes.js';
import { SECRET } from '../support/receiver.js';
import { commandOf, RELEASES } from '../support/releases.js';
import { begin } from '../support/sessions.js';

const MOST_ROUNDS = 3000;
/** As a dump does. Which tables a migration needs depends on the release. */
const READ_EVERY_TABLE = `DO $$ BEGIN
  EXECUTE (SELECT 'LOCK ' || string_agg(quote_ident(tablename), ', ') || ' IN ACCESS SHARE MODE' FROM pg_tables WHERE schemaname = 'public');
END $$`;
const SLOWLY = { timeout: 90_000 };

/** Reads, writes and sends without a break. `finish` fails if any request did, and gives the texts' bodies. */
function startTraffic(api) {
  const traffic = { rounds: 0 };
  const bodies = [];
  let isOver = false;
  async function keepAsking(request) {
    for (let round = 0; round < MOST_ROUNDS && !isOver; round += 1) {
      await request(round);
      await sleep(50);
    }
  }
  const senders = fictionalPhones(3).map((to) => async (round) => {
    const body = `Text ${round} to ${to}`;
    await api.send(body, { to, idempotencyKey: body });
    bodies.push(body);
    traffic.rounds += 1;
  });
  const requests = [
    ...senders,
    (round) => api.create('Product', product(`SKU-${round}`)),
    (round) => api.create('Customer', { firstName: `C${round}`, phone: `+1212${2_000_000 + round}` }),
    () => api.get('{ messages(first: 5) { nodes { body status customer { firstName } } } }'),
    () => api.get('{ products(first: 5) { totalCount nodes { name category { name } } } }'),
  ];
  const running = Promise.all(requests.map(keepAsking));
  running.catch(() => {});
  const finish = () => {
    isOver = true;
    return running.then(() => bodies);
  };
  onTestFinished(() => finish().catch(() => {}));
  async function goesOn() {
    const target = traffic.rounds + 20;
    await Promise.race([running, expect.poll(() => traffic.rounds, SLOWLY).toBeGreaterThan(target)]);
  }
  return { finish, goesOn };
}

describe.each(RELEASES)('an instance of %s', (release) => {
  const config = resolve('test/released', release, 'marquee.config.ts');
  let command;
  beforeAll(async () => {
    command = await commandOf(release);
  }, 900_000);

  async function startOld(messages) {
    const [twilio, receiver] = [await newTwilio(), await newReceiver()];
    const env = { DATABASE_URL: await newDatabase(null), MARQUEE_LOG_LEVEL: 'warn', ...twilio.env };
    if (existsSync(config))
      Object.assign(env, { MARQUEE_CONFIG: config, CRM_URL: receiver.url, CRM_SECRET: SECRET });
    const old = withMessaging(await serve({ env, command }));
    await addOldMessages(env.DATABASE_URL, messages);
    return { old, env, twilio, receiver };
  }

  async function expectAllSentOnce({ old, twilio }, traffic) {
    const bodies = await traffic.finish();
    await expect.poll(() => twilio.taken.length, SLOWLY).toBeGreaterThanOrEqual(bodies.length);
    expect(twilio.bodies().sort()).toEqual(bodies.sort());
    expect(old.run.stderr).not.toMatch(/breaking migration|deadlock|Unexpected error/);
  }

  test.each([100, 20_000])(
    'serves and sends during and after the migration of %i messages',
    async (messages) => {
      const setting = await startOld(messages);
      const { old, env, receiver } = setting;
      const traffic = startTraffic(old);
      await traffic.goesOn();
      const migration = await marquee(['migrate'], { env });
      expect(migration).toMatchObject({ status: 0, stdout: expect.stringContaining('Applied') });
      await traffic.goesOn();

      // The new instance has no worker, so all that is sent is sent by the old one.
      const current = withMessaging(await serve({ env, args: ['--no-worker'] }));
      await traffic.goesOn();
      await expectAllSentOnce(setting, traffic);
      expect(await current.count('messages')).toBe(messages + setting.twilio.taken.length);
      await current.reaches(await current.send('From the new one'), 'SENT');
      await old.broadcast('To all', { audience: { firstName: { eq: 'N1' } } });
      await expect.poll(setting.twilio.bodies).toContain('To all');

      expect(await old.count('movies')).toBe(0);
      await current.create('Movie', movie('Willow'));
      await expect.poll(() => old.count('movies')).toBe(1);
      if (!env.MARQUEE_CONFIG) return;
      const { id } = await current.create('Book', { title: 'Emma' });
      await expect.poll(() => receiver.calls.map(({ event }) => event.data.id)).toEqual([id]);
    },
  );

  test('goes on while the start waits for a forgotten transaction, and can start again if that start is killed', async () => {
    const setting = await startOld(2000);
    const { old, env } = setting;
    const forgotten = await begin(env.DATABASE_URL, READ_EVERY_TABLE);
    const traffic = startTraffic(old);
    const start = () => launch(['serve', '--no-worker'], { env: { ...env, PORT: '0' } });
    const waiting = new RegExp(`is waiting for PostgreSQL process ${forgotten.processID} `);

    const killed = start();
    await expect.poll(() => killed.stderr, SLOWLY).toMatch(waiting);
    await traffic.goesOn();
    await killed.stop('SIGKILL');
    expect(await marquee(['migrate'], { env, command })).toMatchObject({ status: 0 });

    const second = start();
    await expect.poll(() => second.stderr, SLOWLY).toMatch(waiting);
    await forgotten.query('COMMIT');
    await second.prints(/ready at/);
    await traffic.goesOn();
    await expectAllSentOnce(setting, traffic);
  });
});
