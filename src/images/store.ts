// Prisma passes bytes as text, which would fill the heap many times over. So an upload has a connection of its own.
import { randomBytes } from 'node:crypto';
import { open } from 'node:fs/promises';
import type pg from 'pg';
import { connectDirectly } from '../database/direct-connection.js';
import { IMAGE_PREFIX } from '../model/images.js';
import { newId } from '../records/write/statements.js';
import type { Image } from './image.js';
import type { Upload } from './inspect.js';
import type { Rendition } from './render.js';

const PIECE_BYTES = 256 * 1024;
const SECRET_BYTES = 18;

/** Stores an image with all of its files, or nothing. */
export async function storeImage(
  url: string,
  { width, height }: Upload,
  renditions: Rendition[],
): Promise<Image> {
  const image: Image = { id: newId({ prefix: IMAGE_PREFIX }), width, height, files: [] };
  // The cause is what tells an outage from a fault.
  const client = await connectDirectly(url).catch((error: Error) => Promise.reject(error.cause ?? error));
  try {
    await client.query('BEGIN');
    await client.query('INSERT INTO marquee_image (id, width, height) VALUES ($1, $2, $3)', [
      image.id,
      width,
      height,
    ]);
    for (const rendition of renditions) image.files.unshift(await storeFile(client, image.id, rendition));
    await client.query('COMMIT');
    return image;
  } finally {
    await client.end();
  }
}

async function storeFile(
  client: pg.Client,
  imageId: string,
  { path, ending, width }: Rendition,
): Promise<Image['files'][number]> {
  const name = `mq_${randomBytes(SECRET_BYTES).toString('base64url')}.${ending}`;
  const file = await open(path);
  try {
    const { size } = await file.stat();
    await client.query(
      'INSERT INTO marquee_image_file (name, image_id, width, length) VALUES ($1, $2, $3, $4)',
      [name, imageId, width, size],
    );
    const buffer = Buffer.alloc(PIECE_BYTES);
    for (let start = 0; start < size; ) {
      const { bytesRead } = await file.read(buffer);
      await client.query('INSERT INTO marquee_image_piece (file_name, start, bytes) VALUES ($1, $2, $3)', [
        name,
        start,
        buffer.subarray(0, bytesRead),
      ]);
      start += bytesRead;
    }
    return { name, width };
  } finally {
    await file.close();
  }
}
