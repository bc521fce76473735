// Every file that is served is encoded anew from pixels, so nothing else in an upload can survive.

import type { Sharp } from 'sharp';
import { isOutOfSpace, messageOf } from '../common/operator-error.js';
import { Semaphore } from '../common/semaphore.js';
import { LIMITS } from '../graphql/limits.js';
import { damaged, type Ending, type Format } from './formats.js';
import { loadSharp, type Upload } from './inspect.js';

/** Each is made from the one before, so that the large original is decoded only once more. */
export const WIDTHS = [1920, 1280, 640, 320, 160];

export interface Rendition {
  path: string;
  ending: Ending;
  width: number;
}

/** Encoding a photo as AVIF would take many seconds, and more memory than a small host has. */
const ENDINGS: Record<Format, Ending> = { JPEG: 'jpg', PNG: 'png', WebP: 'webp', GIF: 'gif', AVIF: 'webp' };

const ENCODERS: Record<Ending, (image: Sharp, isOriginal: boolean) => Sharp> = {
  // The optimizer holds the whole image, to save a few percent.
  jpg: (image, isOriginal) =>
    image.jpeg(isOriginal ? { quality: 90, optimizeCoding: false } : { quality: 82 }),
  png: (image) => image.png({ adaptiveFiltering: true }),
  webp: (image, isOriginal) => image.webp({ quality: isOriginal ? 90 : 82, effort: 2 }),
  gif: (image) => image.gif({ effort: 1 }),
};

/** Turning or encoding an image can take several copies of all its pixels, so larger ones go one at a time. */
const LARGE_PIXELS = 4_000_000;
const largeOnes = new Semaphore(1);

/** Writes the upright original and each narrower size beside the upload, widest first. */
export function render(upload: Upload, stop: AbortSignal): Promise<Rendition[]> {
  const { width, height, frames } = upload;
  const isLarge = width * height * frames > LARGE_PIXELS;
  return isLarge ? largeOnes.run(() => renderNow(upload, stop)) : renderNow(upload, stop);
}

async function renderNow(upload: Upload, stop: AbortSignal): Promise<Rendition[]> {
  const sharp = await loadSharp();
  const animated = upload.frames > 1;
  const ending = ENDINGS[upload.format];
  const made: Rendition[] = [];
  for (const width of [upload.width, ...WIDTHS.filter((each) => each < upload.width)]) {
    stop.throwIfAborted();
    const wider = made.at(-1);
    const image = sharp(wider?.path ?? upload.path, {
      animated,
      autoOrient: !animated,
      limitInputPixels: LIMITS.imagePixels.max,
      // Cameras write files that draw warnings, and are whole.
      failOn: 'error',
    });
    const height = Math.max(1, Math.round((upload.height * width) / upload.width));
    if (wider) image.resize(width, height, { fit: 'fill' });
    const path = `${upload.path}-${width}`;
    await ENCODERS[ending](image, !wider)
      .toFile(path)
      .catch((error: unknown) => {
        const isOurFault = wider || isOutOfSpace(error) || /out of memory/i.test(messageOf(error));
        throw isOurFault ? error : damaged(upload.format);
      });
    made.push({ path, ending, width });
  }
  return made;
}
