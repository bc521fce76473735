import { open } from 'node:fs/promises';
import type Sharp from 'sharp';
import { LIMITS } from '../graphql/limits.js';
import { damaged, type Format, formatOf, HEAD_BYTES } from './formats.js';

let loading: Promise<typeof Sharp> | undefined;

/** Loaded by the first upload, so that no other process pays for its libraries. */
export function loadSharp(): Promise<typeof Sharp> {
  loading ??= import('sharp').then(({ default: sharp }) => {
    // No file is read twice in the same way, so its cache would only hold memory and deleted files.
    sharp.cache(false);
    return sharp;
  });
  return loading;
}

/** An uploaded file whose header is in order. Its width and height are those that it has when upright. */
export interface Upload {
  path: string;
  format: Format;
  width: number;
  height: number;
  frames: number;
}

const DECODERS: Record<Format, string> = { JPEG: 'jpeg', PNG: 'png', WebP: 'webp', GIF: 'gif', AVIF: 'heif' };

/** Refuses what can be refused without decoding a pixel. */
export async function inspect(path: string): Promise<Upload> {
  const format = formatOf(await headOf(path));
  const sharp = await loadSharp();
  const header = await sharp(path, { limitInputPixels: false, failOn: 'error' })
    .metadata()
    .catch(() => undefined);
  if (header?.format !== DECODERS[format]) throw damaged(format);

  const frames = format === 'GIF' || format === 'WebP' ? (header.pages ?? 1) : 1;
  // An animation cannot be turned.
  const { width, height } = frames > 1 ? header : header.autoOrient;
  if (width * height * frames > LIMITS.imagePixels.max)
    throw LIMITS.imagePixels.error(frames > 1 ? 'pixels in all its frames' : 'pixels');
  LIMITS.imageSide.check(Math.max(width, height));
  LIMITS.imageFrames.check(frames);
  return { path, format, width, height, frames };
}

async function headOf(path: string): Promise<Buffer> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES));
    return buffer.subarray(0, bytesRead);
  } finally {
    await file.close();
  }
}
