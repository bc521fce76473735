import { randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import type { Database, Queryable } from '../database/client.js';
import { IMAGE_PREFIX } from '../model/images.js';
import { newId } from '../records/write/statements.js';
import type { Image } from './image.js';
import type { Upload } from './inspect.js';
import type { Rendition } from './render.js';

const PIECE_BYTES = 256 * 1024;
const SECRET_BYTES = 18;

/** Stores an image with all of its files, or nothing. */
export function storeImage(db: Database, { width, height }: Upload, renditions: Rendition[]): Promise<Image> {
  const id = newId({ prefix: IMAGE_PREFIX });
  return db.$transaction(async (tx) => {
    await tx.$executeRaw`INSERT INTO marquee_image (id, width, height) VALUES (${id}, ${width}, ${height})`;
    const files: Image['files'] = [];
    for (const rendition of renditions) files.unshift(await storeFile(tx, id, rendition));
    return { id, width, height, files };
  });
}

async function storeFile(
  tx: Queryable,
  imageId: string,
  { path, ending, width }: Rendition,
): Promise<Image['files'][number]> {
  const name = `mq_${randomBytes(SECRET_BYTES).toString('base64url')}.${ending}`;
  const { size } = await stat(path);
  await tx.$executeRaw`
    INSERT INTO marquee_image_file (name, image_id, width, length) VALUES (${name}, ${imageId}, ${width}, ${size})`;
  let start = 0;
  for await (const bytes of createReadStream(path, { highWaterMark: PIECE_BYTES })) {
    await tx.$executeRaw`INSERT INTO marquee_image_piece (file_name, start, bytes) VALUES (${name}, ${start}, ${bytes})`;
    start += bytes.length;
  }
  return { name, width };
}
