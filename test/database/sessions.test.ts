import { expect, test } from 'vitest';
import { movie } from '../support/client.js';
import { setSessionDefault } from '../support/databases.js';
import { newDatabase, startApi } from '../support/gateway.js';
import { freePorts } from '../support/ports.js';
import { marquee } from '../support/processes.js';

async function databaseWith(setting) {
  const url = await newDatabase();
  await setSessionDefault(url, setting);
  return url;
}

test('with a direct address, the gateway serves sessions that are in UTC', async () => {
  const url = await databaseWith("TimeZone = 'Etc/UTC'");
  const api = await startApi({ databaseUrl: url, directDatabaseUrl: url });
  await api.create('Movie', movie('Willow'));
  expect(await api.count('movies')).toBe(1);
});

test.each([
  ["TimeZone = 'Asia/Tokyo'", 'the time zone Asia/Tokyo'],
  ["TimeZone = 'Europe/London'", 'the time zone Europe/London'],
  ["DateStyle = 'German'", 'the date style German'],
])('a pooled session with %s is refused', async (setting, cause) => {
  const url = await databaseWith(setting);
  await expect(startApi({ databaseUrl: url, directDatabaseUrl: url })).rejects.toThrow(cause);
});

test("an address whose options replace Marquee's is refused unless its sessions are in UTC", async () => {
  const url = new URL(await databaseWith("TimeZone = 'Asia/Tokyo'"));
  url.searchParams.set('options', '-c work_mem=8MB');
  await expect(startApi({ databaseUrl: url.href })).rejects.toThrow('the time zone Asia/Tokyo');
});

test('a pooler that cannot be reached gets one line', async () => {
  const [port] = await freePorts(1);
  const env = {
    DATABASE_URL: `postgresql://marquee@127.0.0.1:${port}/marquee`,
    MARQUEE_DIRECT_DATABASE_URL: await newDatabase(),
    PORT: '0',
  };
  expect(await marquee(['serve'], { env })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(
      /^Cannot query the database \(.*127\.0\.0\.1.*\)\. Check DATABASE_URL\.\n$/,
    ),
  });
});
