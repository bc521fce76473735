import { expect, test } from 'vitest';
import { times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { begin } from '../support/sessions.js';

test('/readyz answers while callers hold every connection, and many probes share one', async () => {
  const api = await startApi({ databaseConnections: 5 });
  // One caller cannot take every connection, so two ask.
  const callers = [api, await api.withScopes('catalog:read')];
  const blocker = await begin(api.databaseUrl, 'LOCK movie');
  const sessions = async (condition) =>
    (await api.sql(`SELECT FROM pg_stat_activity WHERE datname = current_database() AND ${condition}`))
      .length;
  const reads = times(8, (index) => callers[index % 2].pluck(`movies(first: ${index + 1})`, 'title'));
  await expect.poll(() => sessions(`wait_event_type = 'Lock'`)).toBe(5);

  const before = await sessions(`application_name = 'marquee'`);
  const probes = await Promise.all(Array.from({ length: 30 }, () => api.fetch('/readyz')));
  expect(new Set(probes.map(({ status }) => status))).toEqual(new Set([200]));
  expect(await sessions(`application_name = 'marquee'`)).toBe(before + 1);
  await blocker.query('COMMIT');
  expect(await Promise.all(reads)).toEqual(times(8, () => []));
});
