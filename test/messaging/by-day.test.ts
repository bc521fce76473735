import { expect, test } from 'vitest';
import { startApi } from '../support/gateway.js';
import { withMessaging } from '../support/messaging.js';

const BY_DAY =
  'query ($days: Int, $timeZone: String) { messagesByDay(days: $days, timeZone: $timeZone) { day status count } }';

test("messages are counted by the days of the caller's time zone", async () => {
  const api = withMessaging(await startApi());
  for (const body of ['a', 'b', 'old']) await api.send(body);
  const dayBefore = (days) => new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10);
  const [day, nextDay] = [dayBefore(5), dayBefore(4)];
  await api.sql(
    "UPDATE message SET created_at = CASE body WHEN 'a' THEN $1::timestamptz WHEN 'b' THEN $2 ELSE '2020-01-01' END",
    [`${day}T10:00Z`, `${day}T20:00Z`],
  );
  expect(await api.get(BY_DAY)).toEqual([{ day, status: 'QUEUED', count: 2 }]);
  expect(await api.get(BY_DAY, { timeZone: 'Asia/Tokyo' })).toEqual([
    { day, status: 'QUEUED', count: 1 },
    { day: nextDay, status: 'QUEUED', count: 1 },
  ]);
  expect(await api.get(BY_DAY, { days: 2 })).toEqual([]);
});

test('a bad number of days or an unknown time zone is a field error', async () => {
  const api = await startApi();
  expect(await api.faults(BY_DAY, { days: 0, timeZone: 'UTC+2' })).toEqual([
    'days TOO_SMALL',
    'timeZone INVALID',
  ]);
  expect(await api.faults(BY_DAY, { timeZone: 'Mars/Olympus' })).toEqual(['timeZone INVALID']);
});
