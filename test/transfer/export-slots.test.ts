import { once } from 'node:events';
import { get } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { times } from '../support/client.js';
import { startFiles } from '../support/files.js';

/** A gateway with an export that is too large for the system's buffers. */
async function startWithLargeExport() {
  const api = await startFiles();
  await api.sql(`INSERT INTO category (name) VALUES ('c');
    INSERT INTO movie (title, director, synopsis) SELECT 'a', 'b', repeat(' ', 9999) || 'x' FROM generate_series(1, 2000)`);
  return api;
}

/** Asks for a download, and never reads it. */
function neverRead({ url, key }) {
  const request = get(`${url}/export/movies`, {
    agent: false,
    headers: key ? { authorization: `Bearer ${key}` } : {},
  });
  onTestFinished(() => void request.destroy());
  return request
    .on('error', () => {})
    .on('response', (response) => {
      request.status = response.on('error', () => {}).statusCode;
    });
}

const statusesOf = (requests) => requests.flatMap(({ status }) => status ?? []).sort();

test.for(['no key', 'one key'])('callers with %s hold neither every slot nor the whole line', async (who) => {
  const api = await startWithLargeExport();
  const hog = who === 'no key' ? api.as(null) : await api.withScopes('catalog:read');
  const requests = times(60, () => neverRead(hog));
  const held = [200, ...times(39, () => 503)];
  await expect.poll(() => statusesOf(requests)).toEqual(held);
  expect(await api.records('categories')).toHaveLength(1);
  expect(statusesOf(requests)).toEqual(held);

  // Those who leave the line make room in it, though the download ahead of them has not moved.
  const waiting = requests.filter(({ status }) => !status);
  await Promise.all(waiting.map((request) => once(request.destroy(), 'error')));
  await api.count('categories');
  const later = times(21, () => neverRead(hog));
  await expect.poll(() => statusesOf(later)).toEqual([503]);
  requests.find(({ status }) => status === 200).destroy();
  await expect.poll(() => statusesOf(later)).toEqual([200, 503]);
});
