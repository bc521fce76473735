import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { GraphQLError } from 'graphql';
import { limitExceeded } from '../../graphql/errors.js';

export function fileTooLarge(limit: number): GraphQLError {
  return limitExceeded(
    'An import',
    limit,
    `bytes (${limit >= 2 ** 30 ? `${limit / 2 ** 30} GB` : `${limit / 2 ** 20} MB`})`,
  );
}

/** Keeps a stream in a private file while `work` runs. An import reads its file more than once. */
export async function withSpooled<Result>(
  stream: Readable,
  limit: number,
  signal: AbortSignal,
  work: (path: string) => Promise<Result>,
  tooLarge = fileTooLarge,
): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), 'marquee-import-'));
  async function* withinLimit(): AsyncGenerator<Buffer> {
    let size = 0;
    // A request must outlive the refusal, to carry its answer.
    for await (const chunk of stream.iterator({ destroyOnReturn: false })) {
      size += chunk.length;
      if (size > limit) throw tooLarge(limit);
      yield chunk;
    }
  }
  const hangUp = (): void => void stream.destroy();
  signal.addEventListener('abort', hangUp);
  try {
    await pipeline(withinLimit, createWriteStream(join(folder, 'file')), { signal });
    return await work(join(folder, 'file'));
  } finally {
    signal.removeEventListener('abort', hangUp);
    stream.resume();
    await rm(folder, { recursive: true, force: true });
  }
}
