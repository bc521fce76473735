import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createWriteStream, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { runSql } from '../support/databases.js';
import { CAPPED_HEAP, CLI, round, secondsFor } from './rig.js';

const STALLED_SECONDS = 120;

function* products(count) {
  yield 'sku,name,price\n';
  for (let n = 0; n < count; n += 1) yield `SKU-${n},Product ${n},${(n % 50_000) / 100}\n`;
}

/** Imports with a webhook on every row. `rows` comes from `--only`. */
export default async function listener(rig, only = '1000000') {
  const rows = Number(only);
  assert.ok(Number.isInteger(rows) && rows >= 10, '--only takes a number of rows, such as 100000.');
  const arrived = new Set();
  const receiver = createServer(async (request, response) => {
    arrived.add((await json(request)).data.id);
    response.end();
  }).unref();
  await once(receiver.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${receiver.address().port}`;
  writeFileSync(
    `${rig.folder}/marquee.config.js`,
    `import { webhook } from 'marquee';
     const copy = webhook({ events: ['product.*'], url: '${url}', secret: 'whsec_YmVuY2htYXJr', concurrency: 50 });
     export default { listeners: { copy } };`,
  );
  await pipeline(products(rows), createWriteStream(`${rig.folder}/in.csv`));

  const env = { ...CAPPED_HEAP, DATABASE_URL: await rig.newDatabase() };
  const { run: worker } = await rig.serve(env);
  const idleMegabytes = worker.megabytes();
  const importer = rig.launch([CLI, 'import', 'products', 'in.csv'], env);
  const importSeconds = await secondsFor(async () => assert.equal((await importer.exited)[0], 0));

  const megabytesByTenth = [];
  let mostJobs = 0;
  const deliverySeconds = await secondsFor(async () => {
    for (let stalled = 0; megabytesByTenth.length < 10; ) {
      const before = arrived.size;
      await sleep(1000);
      stalled = arrived.size > before ? 0 : stalled + 1;
      assert.ok(stalled < STALLED_SECONDS, `Only ${arrived.size} events arrived.`);
      const [{ jobs }] = await runSql(
        env.DATABASE_URL,
        'SELECT count(*)::int AS jobs FROM marquee_event_queue.jobs',
      );
      mostJobs = Math.max(mostJobs, jobs);
      while (megabytesByTenth.length < Math.floor((10 * arrived.size) / rows))
        megabytesByTenth.push(worker.megabytes());
    }
  });
  const result = {
    rows,
    importSeconds: round(importSeconds, 1),
    importPeakMegabytes: importer.peakMegabytes,
    deliverySeconds: round(deliverySeconds, 1),
    eventsPerSecond: Math.round(rows / deliverySeconds),
    mostJobs,
    idleMegabytes,
    peakMegabytes: worker.peakMegabytes,
  };
  console.table(result);
  console.log(`The gateway's megabytes after each tenth of the events: ${megabytesByTenth.join(', ')}`);
  return { ...result, megabytesByTenth };
}
