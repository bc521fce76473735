import assert from 'node:assert/strict';
import { closeSync, createWriteStream, openSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { nestedLists } from './nested.js';
import { CLI, percentile, round, secondsFor } from './rig.js';

const SYLLABLES = [
  'ba',
  'cor',
  'del',
  'fi',
  'gan',
  'hu',
  'jel',
  'ka',
  'lom',
  'mi',
  'nor',
  'pe',
  'qui',
  'ras',
  'sul',
  'to',
  'ven',
  'wa',
  'xen',
  'zo',
];
const NOUNS = ['lamp', 'chair', 'kettle', 'jacket', 'poster', 'blanket', 'speaker'];
/** One of 8,000 made-up brands, so each is on 125 of a million products. */
const brand = (n) =>
  [1, 20, 400].map((step) => SYLLABLES[Math.floor(((n * 7919) % 8000) / step) % 20]).join('');

export function* products(count) {
  yield 'sku,name,price,stock,category\n';
  for (let n = 0; n < count; n += 1)
    yield `SKU-${n},${brand(n)} ${NOUNS[n % 7]} ${n % 997},${(n % 50_000) / 100},${n % 90},Group ${n % 40}\n`;
}

async function transfer(rig, rows) {
  const env = { DATABASE_URL: await rig.newDatabase() };
  await pipeline(products(rows), createWriteStream(`${rig.folder}/in.csv`));
  await rig.launch([CLI, 'migrate'], env).exited;
  async function measure(args, stdout) {
    const run = rig.launch([CLI, ...args], env, stdout);
    const seconds = await secondsFor(async () => assert.equal((await run.exited)[0], 0));
    return {
      command: args[0],
      rows,
      seconds: round(seconds),
      perSecond: Math.round(rows / seconds),
      peakMegabytes: run.peakMegabytes,
    };
  }
  const output = openSync(`${rig.folder}/out.csv`, 'w');
  const runs = [
    await measure(['import', 'products', 'in.csv']),
    await measure(['export', 'products'], output),
  ];
  closeSync(output);
  return { env, runs };
}

/** What PostgreSQL alone takes for the same rows: COPY into the same table, with its indexes and its history. */
async function secondsToCopy(rig, rows) {
  const env = { DATABASE_URL: await rig.newDatabase() };
  await rig.launch([CLI, 'migrate'], env).exited;
  const client = new pg.Client(env.DATABASE_URL);
  await client.connect();
  const categories = await client.query(
    "INSERT INTO category (name) SELECT 'Group ' || n FROM generate_series(0, 39) n RETURNING id",
  );
  const lines = [...products(rows)].join('').replace(/Group (\d+)/g, (_name, n) => categories.rows[n].id);
  await client.query('CHECKPOINT');
  const copy = copyFrom('COPY product (sku, name, price, stock, category_id) FROM STDIN CSV HEADER');
  const seconds = await secondsFor(() => pipeline([lines], client.query(copy)));
  await client.end();
  return seconds;
}

async function againstCopy(rig) {
  const rounds = [];
  for (let n = 0; n < 3; n += 1) {
    const [{ seconds }] = (await transfer(rig, 100_000)).runs;
    const copySeconds = round(await secondsToCopy(rig, 100_000));
    rounds.push({ importSeconds: seconds, copySeconds, ratio: round(seconds / copySeconds) });
  }
  console.table(rounds);
  return {
    rounds,
    ratio: percentile(
      rounds.map(({ ratio }) => ratio),
      0.5,
    ),
  };
}

async function latency(name, request) {
  const times = [];
  for (let n = 0; n < 220; n += 1)
    times.push(1000 * (await secondsFor(async () => assert.ok((await request(n)).nodes.length > 0))));
  const warm = times.slice(20);
  return { name, medianMs: round(percentile(warm, 0.5)), p95Ms: round(percentile(warm, 0.95)) };
}

async function million(rig) {
  const [small, large] = [await transfer(rig, 100_000), await transfer(rig, 1_000_000)];
  const transfers = [...small.runs, ...large.runs];
  console.table(transfers);

  const api = await rig.serve({ ...large.env, MARQUEE_CACHE: 'off', MARQUEE_RATE_LIMIT: 'off' });
  assert.equal(await api.count('products'), 1_000_000);
  const list = (args) =>
    api.get(
      `query ($after: String, $search: String) {
    products(after: $after, search: $search) { nodes { sku name price } pageInfo { hasNextPage endCursor } }
  }`,
      args,
    );
  const { pageInfo } = await api.get('{ products(last: 51) { pageInfo { startCursor } } }');
  const queries = [
    await latency('first page', () => list({})),
    await latency('last page', () => list({ after: pageInfo.startCursor })),
    await latency('search for a brand', (n) => list({ search: brand(n) })),
    await latency('search for a brand and a common word', (n) =>
      list({ search: `${brand(n)} ${NOUNS[n % 7]}` }),
    ),
    await latency('search with a typo', (n) =>
      list({ search: `${brand(n).slice(0, 3)}y${brand(n).slice(3)}` }),
    ),
  ];
  console.table(queries);
  return { transfers, queries };
}

export default async function scale(rig, only = 'million,copy,nested') {
  const parts = only.split(',');
  const areKnown = parts.every((part) => ['million', 'copy', 'nested'].includes(part));
  assert.ok(areKnown, 'The parts of scale are million, copy and nested.');
  return {
    ...(parts.includes('million') && (await million(rig))),
    ...(parts.includes('copy') && { copy: await againstCopy(rig) }),
    ...(parts.includes('nested') && { nested: await nestedLists(rig) }),
  };
}
