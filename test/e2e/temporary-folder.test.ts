import { mkdirSync, readdirSync, symlinkSync, utimesSync } from 'node:fs';
import { request } from 'node:http';
import { resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { newDatabase } from '../support/gateway.js';
import { noise, picture, withImages } from '../support/images.js';
import { launch, newFolder, serve } from '../support/processes.js';

const CSV = 'title,director\nWillow,Howard\n';
const importing = (api, body) => api.fetch('/import/movies', { method: 'POST', body });

/** Sends the start of a file, and returns the request, which stays open. */
function beginUpload(api, path) {
  const upload = request(api.url + path, { method: 'POST', headers: { authorization: `Bearer ${api.key}` } });
  upload.on('error', () => {}).write(CSV);
  onTestFinished(() => upload.destroy());
  return upload;
}

test('a start removes the folders of killed processes, and no others', async () => {
  const env = { DATABASE_URL: await newDatabase(), TMPDIR: newFolder() };
  const folders = () => readdirSync(env.TMPDIR).sort();
  const start = () => serve({ env, args: ['--no-worker'] });
  const [living, killed] = await Promise.all([start(), start()]);
  const upload = beginUpload(living, '/import/movies');
  await expect.poll(folders).toHaveLength(1);
  const kept = [
    ...folders(),
    'marquee-import-recent',
    'marquee-import-00000000-1-1-recent',
    'marquee-import-of-mine',
  ];

  const command = launch(['import', 'movies', '-'], { env });
  beginUpload(killed, '/import/movies');
  beginUpload(killed, '/images');
  await expect.poll(folders, { timeout: 90_000 }).toHaveLength(4);
  await Promise.all([killed.run.stop('SIGKILL'), command.stop('SIGKILL')]);
  // Those of an earlier release or of another container go by their age.
  const old = ['marquee-import-oldest', 'marquee-import-00000000-1-1-oldest', 'marquee-import-of-mine'];
  for (const name of new Set([...kept.slice(1), ...old])) mkdirSync(`${env.TMPDIR}/${name}`);
  for (const name of old) utimesSync(`${env.TMPDIR}/${name}`, 0, 0);
  symlinkSync(`${env.TMPDIR}/marquee-import-of-mine`, `${env.TMPDIR}/marquee-import-linked`);

  await start();
  expect(folders()).toEqual([...kept, 'marquee-import-linked'].sort());
  upload.end();
  await expect.poll(() => living.count('movies')).toBe(1);
});

test('a temporary folder with no room makes an import or an upload UNAVAILABLE', async () => {
  const env = { DATABASE_URL: await newDatabase(), TMPDIR: newFolder() };
  // A test cannot fill a disk, but a limit on the size of files fails the same writes. It is 100 or 200 KB.
  const command = ['sh', '-c', 'ulimit -f 200; exec "$0" "$@"', process.execPath, resolve('dist/cli.js')];
  const api = withImages(await serve({ env, command, args: ['--no-worker'] }));
  const refused = {
    errors: [{ message: expect.stringContaining('temporary folder'), extensions: { code: 'UNAVAILABLE' } }],
  };

  const response = await importing(api, CSV + 'Willow,Howard\n'.repeat(50_000));
  expect({ status: response.status, ...(await response.json()) }).toMatchObject({ status: 503, ...refused });
  expect(await api.postImage(await noise(600, 600).png().toBuffer())).toMatchObject({
    status: 503,
    ...refused,
  });
  // This one fits, but not when it is encoded anew.
  const small = await noise(1000, 1000, 120).jpeg({ quality: 5 }).toBuffer();
  expect(small.length).toBeLessThan(100_000);
  expect(await api.postImage(small)).toMatchObject({ status: 503, ...refused });

  expect(readdirSync(env.TMPDIR)).toEqual([]);
  await expect.poll(() => api.run.stderr).toContain('The temporary folder cannot take a file');
  expect((await importing(api, CSV)).status).toBe(200);
  expect((await api.postImage(await picture().png().toBuffer())).status).toBe(201);
});

test('so does a temporary folder that is missing', async () => {
  const env = { DATABASE_URL: await newDatabase(), TMPDIR: `${newFolder()}/missing` };
  const api = await serve({ env, args: ['--no-worker'] });
  expect((await importing(api, CSV)).status).toBe(503);
});
