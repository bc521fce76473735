// The inbox over a million messages: 50,000 numbers, of which 20,000 have written and 500 are unread.
import assert from 'node:assert/strict';
import { percentile, round, secondsFor } from './rig.js';

const RUNS = 21;
const PAGE = 'nodes { phone unread customer { firstName } lastMessage { body } }';
const LISTS = {
  'first page': `conversations(first: 50) { ${PAGE} }`,
  'unread only': `conversations(first: 50, unread: true) { ${PAGE} }`,
  'with the count of unread': `conversations(first: 50, unread: true) { totalCount ${PAGE} }`,
  'with the count of all': `conversations(first: 50) { totalCount ${PAGE} }`,
};

export default async function inbox(rig) {
  const api = await rig.serve({ DATABASE_URL: await rig.newDatabase(), MARQUEE_CACHE: 'off' }, '--no-worker');
  await api.sql(`
    INSERT INTO message (direction, status, "from", "to", body, encoding, segments, created_at)
    SELECT CASE WHEN writes THEN 'INBOUND' ELSE 'OUTBOUND' END, CASE WHEN writes THEN 'RECEIVED' ELSE 'SENT' END,
      CASE WHEN writes THEN phone ELSE 'shop' END, CASE WHEN writes THEN 'shop' ELSE phone END,
      'Text ' || n, 'GSM7', 1, now() - interval '1 year' + n * interval '30 seconds'
    FROM generate_series(0, 999999) n, LATERAL (SELECT '+1415' || 2000000 + n % 50000 AS phone, n % 5 < 2 AND n / 50000 % 10 = 0 AS writes) who;
    DELETE FROM marquee_unread WHERE right(phone, 2) <> '00'`);
  await api.sql('VACUUM ANALYZE');

  const results = [];
  for (const [name, list] of Object.entries(LISTS)) {
    const ask = async () => assert.equal((await api.get(`{ ${list} }`)).nodes.length, 50);
    const times = [];
    for (let run = 0; run < RUNS; run += 1) times.push(round(1000 * (await secondsFor(ask)), 1));
    results.push({ name, medianMs: percentile(times, 0.5), slowestMs: Math.max(...times) });
  }
  console.table(results);
  return results;
}
