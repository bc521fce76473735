// The folders that hold imports and uploads while they run. Each is named after its process, so that a later one can
// remove what a killed one has left.
import { createHash } from 'node:crypto';
import { lstat, mkdtemp, readdir, readlink, rm } from 'node:fs/promises';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Logger } from '../../common/log.js';
import { identify, isRunning } from '../../database/embedded/processes.js';

const PREFIX = 'marquee-import-';
/** Earlier releases gave only the random part. */
const NAME = new RegExp(`^${PREFIX}(?:(?<host>[0-9a-f]{8})-(?<owner>\\d+-\\d+)-)?[A-Za-z0-9]{6}$`);
/** For a folder whose process cannot be looked up. No import lasts this long. */
const ABANDONED_MS = 24 * 60 * 60 * 1000;

/** Containers can share a temporary folder, and do not see each other's processes. */
async function thisHost(): Promise<string> {
  const namespace = await readlink('/proc/self/ns/pid').catch(() => '');
  return createHash('sha256').update(`${hostname()} ${namespace}`).digest('hex').slice(0, 8);
}

export async function makeTemporaryFolder(): Promise<string> {
  return mkdtemp(join(tmpdir(), `${PREFIX}${await thisHost()}-${identify(process.pid)}-`));
}

/** It never fails, since a start does not depend on it. */
export async function removeAbandonedFolders(log: Logger): Promise<void> {
  const host = await thisHost();
  for (const name of await readdir(tmpdir()).catch(() => [])) {
    const parts = NAME.exec(name)?.groups;
    if (!parts) continue;
    const folder = join(tmpdir(), name);
    const entry = await lstat(folder).catch(() => undefined);
    if (!entry?.isDirectory() || entry.uid !== (process.getuid?.() ?? entry.uid)) continue;
    try {
      const isAbandoned =
        parts.owner && parts.host === host
          ? !isRunning(parts.owner)
          : Date.now() - entry.mtimeMs > ABANDONED_MS;
      if (isAbandoned) await rm(folder, { recursive: true, force: true });
    } catch (err) {
      log.warn({ err }, 'Could not remove an abandoned temporary folder');
    }
  }
}
