// How long requests to each earlier release stall while this one migrates a database with 200,000 messages.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { addOldMessages } from '../support/old-messages.js';
import { commandOf, RELEASES } from '../support/releases.js';
import { CLI, round, secondsFor } from './rig.js';

const PRODUCTS = 10_000;
const MOST_STALL_MS = 1000;
const REQUESTS = {
  catalog: ['{ products(first: 20) { nodes { name } } }', 20],
  messages: ['{ messages(first: 20) { nodes { body status } } }', 20],
  send: ['mutation { sendMessage(input: { to: "+14155550123", body: "Hello" }) { id } }', 250],
};

export default async function upgrade(rig, _only, { texts = 200_000 }) {
  const results = [];
  for (const release of RELEASES) {
    const env = { DATABASE_URL: await rig.newDatabase(), MARQUEE_CACHE: 'off' };
    const [, program] = await commandOf(release);
    const old = await rig.listen([program, 'serve'], env);
    await addOldMessages(env.DATABASE_URL, Number(texts));
    await old.sql(
      `INSERT INTO product (sku, name, price) SELECT n, 'Product ' || n, 1 FROM generate_series(1, ${PRODUCTS}) n`,
    );
    await old.sql('VACUUM ANALYZE');
    for (const [query] of Object.values(REQUESTS)) await old.get(query);

    const result = { release };
    let isOver = false;
    const traffic = Object.entries(REQUESTS).map(async ([name, [query, restMs]]) => {
      let slowest = 0;
      while (!isOver) {
        slowest = Math.max(slowest, await secondsFor(() => old.get(query)));
        await sleep(restMs);
      }
      result[`${name}SlowestMs`] = Math.round(slowest * 1000);
    });
    const migrate = async () => assert.deepEqual(await rig.launch([CLI, 'migrate'], env).exited, [0, null]);
    result.migrationSeconds = round(await secondsFor(migrate), 1);
    await sleep(2000);
    isOver = true;
    await Promise.all(traffic);
    await old.run.stop();
    results.push(result);
  }
  console.table(results);
  for (const { release, catalogSlowestMs, messagesSlowestMs } of results)
    assert(
      Math.max(catalogSlowestMs, messagesSlowestMs) <= MOST_STALL_MS,
      `Reads of ${release} stalled too long.`,
    );
  return results;
}
