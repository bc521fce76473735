import { once } from 'node:events';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import sharp from 'sharp';
import { expect, onTestFinished, test } from 'vitest';
import { LIMITS } from '../../src/graphql/limits.js';
import { product, times } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { download, noise, picture, withImages } from '../support/images.js';

const start = async (options) => withImages(await startApi(options));
const describe = async (url) => sharp(await download(url), { animated: true }).metadata();

function pngChunk(type, data) {
  const chunk = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  chunk.writeUInt32BE(data.length);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
  return chunk;
}

/** A small PNG whose header claims another size. */
function claiming(png, width, height) {
  const header = Buffer.from(png.subarray(16, 29));
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  return Buffer.concat([png.subarray(0, 8), pngChunk('IHDR', header), png.subarray(33)]);
}

const animation = (frames, width, pageHeight) =>
  sharp(Buffer.concat(times(frames, (frame) => Buffer.alloc(width * pageHeight * 3, (frame % 3) * 100))), {
    raw: { width, height: pageHeight * frames, channels: 3, pageHeight },
  });

test('each format is told by its content, and served to anyone with the right type, for ever', async () => {
  const api = await start({ publicScopes: [] });
  for (const [given, served] of Object.entries({
    jpeg: 'jpeg',
    png: 'png',
    webp: 'webp',
    gif: 'gif',
    avif: 'webp',
  })) {
    const body = await picture().toFormat(given).toBuffer();
    const image = await api.postImage(body, { headers: { 'content-type': 'text/html' } });
    expect(image).toMatchObject({ status: 201, width: 400, height: 200 });
    const response = await fetch(image.url, { headers: { origin: 'https://elsewhere.example' } });
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'content-type': `image/${served}`,
      'cache-control': 'public, max-age=31536000, immutable',
      'x-content-type-options': 'nosniff',
      'access-control-allow-origin': '*',
    });
    expect(await sharp(await response.arrayBuffer()).metadata()).toMatchObject({
      format: served,
      width: 400,
    });
    const again = await fetch(image.url, { headers: { 'if-none-match': response.headers.get('etag') } });
    expect(again.status).toBe(304);
    const head = await fetch(image.url, { method: 'HEAD' });
    expect(head.headers.get('content-length')).toBe(response.headers.get('content-length'));
  }
});

test('an image is turned upright, and keeps nothing but its pixels', async () => {
  const api = await start();
  const tagged = picture()
    .withExif({ IFD0: { Artist: 'SECRET' } })
    .withMetadata({ orientation: 6 });
  for (const format of ['jpeg', 'png', 'webp']) {
    const body = await tagged.clone().toFormat(format).toBuffer();
    expect(body.includes('SECRET')).toBe(true);
    const image = await api.upload(Buffer.concat([body, Buffer.from('<script>SECRET</script>')]));
    expect(image).toMatchObject({ width: 200, height: 400 });
    const served = await download(image.url);
    expect(served.includes('SECRET')).toBe(false);
    const { width, height, exif, icc, orientation } = await sharp(served).metadata();
    expect([width, height, exif, icc, orientation]).toEqual([200, 400, undefined, undefined, undefined]);
    // What was on the left is now at the top, in both corners.
    const pixels = await sharp(served).removeAlpha().raw().toBuffer();
    expect([pixels[0], pixels[199 * 3], pixels.at(-1)].every((value) => value > 240)).toBe(true);
  }
});

test('a width is rounded up to a fixed size, never past the original, and each size has a secret of its own', async () => {
  const api = await start();
  const body = await noise(900, 600).png().toBuffer();
  const [image, twin] = [await api.upload(body), await api.upload(body)];
  const widths = [1, 160, 161, 640, 641, 100_000, null];
  const selection = `image { ${widths.map((width) => `w${width}: url(width: ${width})`).join(' ')} }`;
  const made = await api.create('Product', product('a', { imageId: image.id }), selection);
  const urls = Object.values(made.image);
  const sizes = (await Promise.all(urls.map(describe))).map(({ width, height }) => `${width}x${height}`);
  expect(sizes).toEqual(['160x107', '160x107', '320x213', '640x427', '900x600', '900x600', '900x600']);
  expect(new Set([...urls, twin.url].map((url) => url.slice(0, -12))).size).toBe(5);
  for (const url of urls) expect(url).toMatch(new RegExp(`^${api.url}/images/mq_[\\w-]{24}\\.png$`));

  // It takes several pieces, and PNG loses nothing.
  const [sent, served] = [body, await download(image.url)].map((file) => sharp(file).raw().toBuffer());
  expect((await served).equals(await sent)).toBe(true);
  for (const path of [
    image.id,
    `mq_${'a'.repeat(24)}.png`,
    image.url.split('/').at(-1).replace('.png', '.gif'),
    'FILE',
  ])
    expect((await api.fetch(`/images/${path}`)).status).toBe(404);
  expect(await api.faults('{ products { nodes { image { url(width: 0) } } } }')).toEqual(['width TOO_SMALL']);
});

test('an animated GIF or WebP stays animated in every size', async () => {
  const api = await start();
  for (const format of ['gif', 'webp']) {
    const image = await api.upload(
      await animation(3, 200, 100)
        .toFormat(format, { delay: [50, 200, 50] })
        .toBuffer(),
    );
    expect(image).toMatchObject({ width: 200, height: 100 });
    const made = await api.create(
      'Product',
      product(format, { imageId: image.id }),
      'image { url(width: 160) }',
    );
    expect(await describe(image.url)).toMatchObject({ pages: 3, pageHeight: 100 });
    expect(await describe(made.image.url)).toMatchObject({ pages: 3, pageHeight: 80, delay: [50, 200, 50] });
  }
});

test('anything else is refused with its reason, and leaves nothing behind', async () => {
  const api = await start();
  const whole = (format) => noise(300, 300).toFormat(format, { effort: 1 }).toBuffer();
  const png = await whole('png');
  const form = new FormData();
  form.set('file', new Blob([png]));
  const tooLong = Buffer.concat([png], LIMITS.imageBytes.max + 1);
  const cases = [
    ['', 400, /empty/],
    ['hello', 400, /not an image.*JPEG, PNG/],
    ['<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>', 400, /SVG/],
    [JSON.stringify({ url: `${api.url}/a.png` }), 400, /fetches none/],
    [await whole('tiff'), 400, /TIFF/],
    ['\0\0\0\x18ftypheic\0\0\0\0mif1heic', 400, /HEIC/],
    ['\0\0\0\x18ftypavis\0\0\0\0avifmif1', 400, /animated AVIF/],
    [
      Buffer.concat([png.subarray(0, 33), pngChunk('acTL', Buffer.alloc(8)), png.subarray(33)]),
      400,
      /animated PNG/,
    ],
    ['GIF89a=1;alert(1)', 400, /GIF file is damaged/],
    [form, 400, /not a form/],
    [claiming(png, 5001, 5000), 413, /25,000,000 pixels/],
    [claiming(png, 60_000, 60_000), 413, /25,000,000 pixels/],
    [claiming(png, 16_001, 1), 413, /on a side/],
    [
      await animation(LIMITS.imageFrames.max + 1, 2, 2)
        .gif({ effort: 1 })
        .toBuffer(),
      413,
      /frames/,
    ],
    [tooLong, 413, /An image .* \(25 MB\)/],
    [Readable.from([tooLong]), 413, /An image .* \(25 MB\)/],
  ];
  for (const format of ['jpeg', 'png', 'webp', 'gif', 'avif']) {
    const file = await whole(format);
    cases.push([
      file.subarray(0, file.length >> 1),
      400,
      new RegExp(`${format} file is damaged or cut short`, 'i'),
    ]);
  }
  for (const [body, status, reason] of cases) {
    const answer = await api.postImage(body, { duplex: 'half' });
    expect.soft([answer.status, answer.errors?.[0].message]).toEqual([status, expect.stringMatching(reason)]);
  }
  expect(await api.sql('SELECT FROM marquee_image')).toEqual([]);
});

test('twenty uploads at once all get their turn', async () => {
  const api = await start();
  const images = await Promise.all(
    times(20, async (n) =>
      api.upload(
        await picture(200 + n, 50)
          .jpeg()
          .toBuffer(),
      ),
    ),
  );
  const served = await Promise.all(images.map(({ url }) => describe(url)));
  expect(served.map(({ width }) => width)).toEqual(times(20, (n) => 200 + n));
});

test('a server in which Marquee is mounted keeps its own paths under /images', async () => {
  const api = await start();
  const host = createServer((request, response) =>
    api.gateway.handle(request, response, () => response.end('host')),
  );
  await once(host.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => host.close().closeAllConnections());
  const get = (path) => fetch(`http://127.0.0.1:${host.address().port}${path}`);
  for (const path of ['/images', '/images/logo.png']) expect(await (await get(path)).text()).toBe('host');
  const { pathname } = new URL((await api.upload()).url);
  expect((await get(pathname)).headers.get('content-type')).toBe('image/png');
});
