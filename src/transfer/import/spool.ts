import { rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { GraphQLError } from 'graphql';
import { clientError } from '../../common/client-error.js';
import type { Logger } from '../../common/log.js';
import { isOutOfSpace, messageOf } from '../../common/operator-error.js';
import { isOutage } from '../../database/errors.js';
import type { Limit } from '../../graphql/limits.js';
import { makeTemporaryFolder } from './temporary-folders.js';

export interface SpoolOptions {
  limit: Limit;
  signal: AbortSignal;
  log: Logger;
}

/** Keeps a stream in a private file while `work` runs. An import reads its file more than once. */
export async function withSpooled<Result>(
  stream: Readable,
  { limit, signal, log }: SpoolOptions,
  work: (path: string) => Promise<Result>,
): Promise<Result> {
  async function* withinLimit(): AsyncGenerator<Buffer> {
    let size = 0;
    // A request must outlive the error, to carry its answer.
    for await (const chunk of stream.iterator({ destroyOnReturn: false })) {
      size += chunk.length;
      limit.check(size);
      yield chunk;
    }
  }
  const hangUp = (): void => void stream.destroy();
  signal.addEventListener('abort', hangUp);
  let folder: string | undefined;
  try {
    folder = await makeTemporaryFolder();
    // A pipeline would fail before it had let go of the stream, whose rest could then not be drained.
    await writeFile(join(folder, 'file'), withinLimit(), { signal });
    return await work(join(folder, 'file'));
  } catch (error) {
    // The database has the same words for its own disk, and a client error may quote the file.
    const isFull = isOutOfSpace(error) && !isOutage(error) && !(error instanceof GraphQLError);
    if (folder && !isFull) throw error;
    log.error({ folder: tmpdir(), cause: messageOf(error) }, 'The temporary folder cannot take a file');
    throw clientError('UNAVAILABLE', "The server's temporary folder cannot take the file. Try again later.");
  } finally {
    signal.removeEventListener('abort', hangUp);
    stream.resume();
    if (folder) await rm(folder, { recursive: true, force: true });
  }
}
