import assert from 'node:assert/strict';
import sharp from 'sharp';
import { times } from '../support/client.js';
import { download, noise, withImages } from '../support/images.js';
import { round, secondsFor } from './rig.js';

const UPLOADS = 20;
const MOST_MEGABYTES = 512;

/** Twelve megapixels of grain that lie on their side, as a phone's photos do, which makes them costlier. */
async function photo(format) {
  const grain = await noise(2000, 1500, 25).raw().toBuffer();
  return sharp(grain, { raw: { width: 2000, height: 1500, channels: 3 } })
    .resize(4000, 3000)
    .withMetadata({ orientation: 6 })
    .toFormat(
      format,
      { jpeg: { quality: 92 }, png: { palette: true, effort: 1 }, avif: { effort: 0 } }[format],
    )
    .toBuffer();
}

async function uploadAll(rig, format) {
  const body = await photo(format);
  const api = withImages(await rig.serve({ DATABASE_URL: await rig.newDatabase() }));
  const idleMegabytes = api.run.megabytes();
  let images;
  const seconds = await secondsFor(async () => {
    images = await Promise.all(times(UPLOADS, () => api.upload(body)));
  });
  for (const { url } of images) assert.equal((await sharp(await download(url)).metadata()).height, 4000);
  const [{ bytes }] = await api.sql('SELECT sum(length) AS bytes FROM marquee_image_file');
  await api.run.stop();
  return {
    format,
    fileMegabytes: round(body.length / 2 ** 20, 1),
    storedMegabytes: round(bytes / UPLOADS / 2 ** 20, 1),
    seconds: round(seconds, 1),
    idleMegabytes,
    peakMegabytes: api.run.peakMegabytes,
  };
}

export default async function images(rig, only = 'jpeg') {
  const runs = [];
  for (const format of only.split(',')) runs.push(await uploadAll(rig, format));
  console.table(runs);
  for (const { format, peakMegabytes } of runs)
    assert.ok(peakMegabytes < MOST_MEGABYTES, `${format} took ${peakMegabytes} MB.`);
  return { runs };
}
