// Two broadcasts to the same customers, while workers are killed, PostgreSQL is restarted and the provider misbehaves.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { identify } from '../../dist/database/embedded/processes.js';
import { useEmbeddedServer } from '../../dist/database/embedded/server.js';
import { startFakeTwilio } from '../support/fake-twilio.js';
import { CAPPED_HEAP, CLI, round, secondsFor } from './rig.js';

const TEMPLATES = ['First {{customer.firstName}}', 'Second {{customer.firstName}}'];
/** Spread evenly over the texts. SIGINT stops PostgreSQL in good order, and SIGQUIT makes it recover as from a crash. */
const MISHAPS = [
  'kill',
  'kill',
  'SIGINT',
  'kill',
  'kill',
  'SIGQUIT',
  'kill',
  'kill',
  'SIGQUIT',
  'kill',
  'kill',
];
/** Longer than a dead worker's jobs stay locked, and than any wait between tries that is likely here. */
const STUCK_AFTER_MS = 120_000;

/** Of 1,000 requests it refuses 20, rejects one, fails on one, and takes two without a good answer. */
function makeFlaky(twilio) {
  const rejected = new Set();
  let requests = 0;
  twilio.behave = async ({ Body }) => {
    const place = ++requests % 1000;
    await sleep(place % 20);
    if (place % 50 === 25) return { status: 429, code: 20429 };
    if (place === 100) rejected.add(Body);
    return { 100: { status: 400, code: 21614 }, 300: { status: 503 }, 600: 'drop', 900: 'crash' }[place];
  };
  return rejected;
}

async function restart(postgres, signal) {
  const pid = Number.parseInt(readFileSync(`${postgres.location}/data/postmaster.pid`, 'utf8'), 10);
  process.kill(pid, signal);
  for (let waits = 0; identify(pid) && waits < 3000; waits += 1) await sleep(20);
  await sleep(2000);
  await postgres.revive();
}

/** Waits until `isDone`, or until the provider has had no request for too long. */
async function waitFor(twilio, isDone, everyMs) {
  let [requests, heardAt] = [twilio.requests, Date.now()];
  while (!(await isDone()) && Date.now() - heardAt < STUCK_AFTER_MS) {
    await sleep(everyMs);
    if (twilio.requests > requests) [requests, heardAt] = [twilio.requests, Date.now()];
  }
}

function account(texts, stored, taken, rejected) {
  const places = new Map(taken.map((body, place) => [body, place]));
  const count = (test) => stored.filter(test).length;
  const isStuck = ({ status }) => ['SCHEDULED', 'QUEUED', 'SENDING'].includes(status);
  const isUnknown = ({ status }) => status === 'UNKNOWN';
  const isRejected = ({ status, body }) => status === 'FAILED' && rejected.has(body);
  const isAccountedFor = (text) =>
    places.has(text.body) || isStuck(text) || isUnknown(text) || isRejected(text);
  return {
    repeats: taken.length - places.size,
    losses: texts - new Set(stored.filter(isAccountedFor).map(({ body }) => body)).size,
    stuck: count(isStuck),
    unknown: count(isUnknown),
    unknownThatArrived: count((text) => isUnknown(text) && places.has(text.body)),
    rejected: count(isRejected),
    arrived: places.size,
    // An unknown text does not hold the next, and may still be on its way.
    outOfOrder: count(
      (text) => !isUnknown(text) && places.get(text.body) > places.get(text.body.replace('First', 'Second')),
    ),
  };
}

export default async function delivery(rig, _only, { texts: wanted = 100_000 }) {
  const customers = Math.ceil(wanted / TEMPLATES.length);
  assert(customers > 0, '--texts must be a number above 0.');
  const texts = customers * TEMPLATES.length;
  const twilio = await startFakeTwilio();
  const postgres = await useEmbeddedServer(`${rig.folder}/.marquee`);
  const env = {
    ...twilio.env,
    ...CAPPED_HEAP,
    DATABASE_URL: await rig.newDatabase(),
    MARQUEE_LOG_LEVEL: 'silent',
  };
  const workers = [];
  try {
    const rejected = makeFlaky(twilio);
    const api = await rig.serve(env, '--no-worker');
    // There are too few fictional numbers, so these have an area code that does not exist.
    await api.sql(
      `INSERT INTO customer (first_name, phone) SELECT 'N' || n, '+1555' || 1000000 + n FROM generate_series(1, $1) n`,
      [customers],
    );
    for (const template of TEMPLATES)
      await api.get(
        `mutation { sendBroadcast(input: { audience: {}, template: "${template}" }, maxRecipients: ${customers}) { id } }`,
      );

    const seconds = await secondsFor(async () => {
      const hire = () => workers.push(rig.launch([CLI, 'worker'], env));
      for (const _ of [1, 2]) hire();
      for (const [index, mishap] of MISHAPS.entries()) {
        await waitFor(twilio, () => twilio.taken.length >= (texts * (index + 1)) / (MISHAPS.length + 2), 10);
        // One that is still starting has nothing in hand, and would give up on a database that is down.
        await waitFor(twilio, () => workers.every(({ stdout }) => /ready/.test(stdout)), 10);
        if (mishap === 'kill') {
          workers.shift().child.kill('SIGKILL');
          hire();
        } else await restart(postgres, mishap);
      }
      const unsettled = `SELECT FROM message WHERE status IN ('QUEUED', 'SENDING') UNION ALL SELECT FROM broadcast_batch LIMIT 1`;
      await waitFor(twilio, async () => (await api.sql(unsettled)).length === 0, 1000);
    });
    await Promise.all([api.run, ...workers].map((run) => run.stop()));

    const kills = MISHAPS.filter((mishap) => mishap === 'kill').length;
    const results = {
      texts,
      kills,
      restarts: MISHAPS.length - kills,
      requests: twilio.requests,
      seconds: round(seconds, 0),
      ...account(texts, await api.sql('SELECT body, status FROM message'), twilio.bodies(), rejected),
    };
    console.table(results);
    for (const name of ['repeats', 'losses', 'stuck', 'outOfOrder']) assert.equal(results[name], 0, name);
    return results;
  } finally {
    twilio.close();
    await postgres.release();
  }
}
