import { join } from 'node:path';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { backUp } from '../../src/database/backup/backup.js';
import { restore } from '../../src/database/backup/restore.js';
import { openDatabase } from '../../src/database/open.js';
import { sweepImages } from '../../src/images/cleanup.js';
import { image, text } from '../../src/index.js';
import { checkSettings } from '../../src/settings.js';
import { creation, product, times } from '../support/client.js';
import { newDatabase, startApi } from '../support/gateway.js';
import { download, noise, picture, withImages } from '../support/images.js';
import { giveModel } from '../support/models.js';
import { newFolder } from '../support/processes.js';

const kinds = { Book: { fields: { title: text(), cover: image() } } };

async function start() {
  const api = withImages(await startApi({ config: { kinds } }));
  const { db, close } = await openDatabase(checkSettings({ databaseUrl: api.databaseUrl }), console);
  onTestFinished(close);
  return {
    ...api,
    sweep: () => sweepImages(db),
    pass: (hours) =>
      api.sql('UPDATE marquee_image SET unused_since = unused_since - make_interval(hours => $1)', [hours]),
    ids: async () => (await api.sql('SELECT id FROM marquee_image ORDER BY id')).map(({ id }) => id),
  };
}

test('an image is removed a day after its last use, and the history and a field that is out of use still count', async () => {
  const api = await start();
  const [never, replaced, hidden] = [await api.upload(), await api.upload(), await api.upload()];
  const anvil = await api.create('Product', product('a', { imageId: replaced.id }));
  await api.create('Book', { coverId: hidden.id });
  await giveModel(api.databaseUrl, {});
  await api.pass(23);
  await api.sweep();
  expect(await api.ids()).toHaveLength(3);

  await api.update('Product', anvil.id, { imageId: null });
  await api.pass(2);
  await api.sweep();
  expect(await api.ids()).toEqual([replaced.id, hidden.id]);
  expect((await fetch(never.url)).status).toBe(404);

  await api.pass(25);
  await api.sweep();
  expect(await api.ids()).toEqual([replaced.id, hidden.id]);

  await api.sql('DELETE FROM marquee_change');
  await api.sweep();
  await api.pass(25);
  await startApi({ databaseUrl: api.databaseUrl, config: {}, worker: true });
  await expect.poll(api.ids).toEqual([hidden.id]);
  expect(await api.sql('SELECT FROM marquee_image_piece')).toHaveLength(3);
});

test('a write that attaches an image during a sweep either keeps it or is refused', async () => {
  const api = await start();
  const held = await api.upload();
  await api.pass(25);
  const writer = new pg.Client(api.databaseUrl);
  await writer.connect();
  try {
    await writer.query(`BEGIN; INSERT INTO food (name, marquee_image_id) VALUES ('x', '${held.id}')`);
    await api.sweep();
    await writer.query('COMMIT');
  } finally {
    await writer.end();
  }
  expect(await api.ids()).toEqual([held.id]);

  const body = await picture(8, 8).png().toBuffer();
  const images = await Promise.all(times(20, () => api.upload(body)));
  await api.pass(25);
  const sweeps = [api.sweep(), api.sweep()];
  const answers = await Promise.all(
    images.map(({ id }) => api.ask(creation('Book'), { input: { coverId: id } })),
  );
  await Promise.all(sweeps);
  await api.sweep();
  const attached = images.filter((_, index) => !answers[index].errors).map(({ id }) => id);
  expect(await api.ids()).toEqual([held.id, ...attached].sort());
  for (const { errors } of answers.filter(({ errors }) => errors))
    expect(errors[0].extensions.fieldErrors).toMatchObject([{ field: 'coverId', code: 'NOT_FOUND' }]);
});

test('a backup holds the images, at the same addresses', async () => {
  const api = withImages(await startApi({ config: { kinds } }));
  const { id, url } = await api.upload(await noise(500, 400).png().toBuffer());
  await api.create('Product', product('a', { imageId: id }));
  await api.create('Book', { coverId: id });
  const [file, databaseUrl, { signal }] = [
    join(newFolder(), 'file'),
    await newDatabase(null),
    new AbortController(),
  ];
  await backUp(api.databaseUrl, file, signal);
  await restore(databaseUrl, file, async () => 0, signal);

  const restored = await startApi({ databaseUrl, config: { kinds } });
  const [{ cover }] = (await restored.get('{ books { nodes { cover { url } } } }')).nodes;
  expect(cover.url).toBe(url.replace(api.url, restored.url));
  expect((await download(cover.url)).equals(await download(url))).toBe(true);
  expect(await restored.pluck('products', 'imageId')).toEqual([id]);
});
