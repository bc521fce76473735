// What the change log adds to an import, and how long the import takes to undo. `--only ROWS` sets another size.
import assert from 'node:assert/strict';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { runSql } from '../support/databases.js';
import { CLI, percentile, round, secondsFor } from './rig.js';
import { products } from './scale.js';

const ROUNDS = 3;

async function command(rig, env, ...args) {
  const run = rig.launch([CLI, ...args], env);
  const seconds = await secondsFor(async () => assert.equal((await run.exited)[0], 0));
  return { seconds, peakMegabytes: run.peakMegabytes, stdout: run.stdout };
}

async function importAndUndo(rig, rows, isLogged) {
  const env = { DATABASE_URL: await rig.newDatabase() };
  const sql = (text) => runSql(env.DATABASE_URL, text);
  await command(rig, env, 'migrate');
  if (!isLogged) await sql('DROP FUNCTION marquee_log_records, marquee_log_measures CASCADE');
  // No run pays for writing out the one before it.
  await sql('CHECKPOINT');
  const load = await command(rig, env, 'import', 'products', 'in.csv', '--json');
  const { created, transactionId } = JSON.parse(load.stdout);
  assert.deepEqual([created, transactionId !== null], [rows, isLogged]);
  if (!isLogged) return { 'import without history': load };
  const undo = await command(rig, env, 'undo', transactionId);
  assert.deepEqual(await sql('SELECT id FROM product UNION ALL SELECT id FROM category'), []);
  return { 'import with history': load, undo };
}

export default async function history(rig, only = '100000') {
  const rows = Number(only);
  assert.ok(Number.isInteger(rows) && rows > 0, 'For history, --only is a number of rows.');
  await pipeline(products(rows), createWriteStream(`${rig.folder}/in.csv`));
  const rounds = [];
  for (let n = 0; n < ROUNDS; n += 1)
    rounds.push({ ...(await importAndUndo(rig, rows, false)), ...(await importAndUndo(rig, rows, true)) });
  const runs = Object.keys(rounds[0]).map((name) => ({
    name,
    rows,
    medianSeconds: round(
      percentile(
        rounds.map((each) => each[name].seconds),
        0.5,
      ),
    ),
    peakMegabytes: Math.max(...rounds.map((each) => each[name].peakMegabytes)),
  }));
  const addedPercent = round(100 * (runs[1].medianSeconds / runs[0].medianSeconds - 1), 0);
  console.table(runs);
  console.log(`History adds ${addedPercent}% to the import. The aim is 25% at most.`);
  return { runs, addedPercent };
}
