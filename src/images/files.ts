import { Semaphore } from '../common/semaphore.js';
import type { Database } from '../common/sql.js';
import { type Ending, MEDIA_TYPES } from './formats.js';

/** A page asks for dozens of images at once, and queries need the rest of the pool. */
const READS_AT_ONCE = 3;

interface ImageFile {
  type: string;
  length: number;
  /** Fetches each piece when it is wanted, so a slow reader holds no connection and little memory. */
  pieces(): AsyncGenerator<Uint8Array>;
}

export class ImageFiles {
  readonly #reads = new Semaphore(READS_AT_ONCE);

  constructor(private readonly db: Database) {}

  async find(name: string): Promise<ImageFile | undefined> {
    const file = await this.#reads.run(() => this.db.marqueeImageFile.findFirst({ where: { name } }));
    if (!file) return undefined;
    const type = MEDIA_TYPES[name.split('.').at(-1) as Ending];
    return { type, length: file.length, pieces: () => this.#pieces(name, file.length) };
  }

  async *#pieces(name: string, length: number): AsyncGenerator<Uint8Array> {
    for (let start = 0; start < length; ) {
      const [piece] = await this.#reads.run(
        () => this.db.$queryRaw<{ bytes: Uint8Array }[]>`
          SELECT bytes FROM marquee_image_piece WHERE file_name = ${name} AND start = ${start}`,
      );
      if (!piece) throw new Error('An image was removed while it was being sent.');
      yield piece.bytes;
      start += piece.bytes.length;
    }
  }
}
