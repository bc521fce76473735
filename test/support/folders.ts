import { existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A new folder of mode 700. */
export function makeFolder() {
  return mkdtempSync(join(tmpdir(), 'marquee-test-'));
}

/** Removes a folder, and its embedded database, which root keeps elsewhere. */
export function removeFolder(folder) {
  const database = join(folder, '.marquee/postgres');
  if (existsSync(database)) rmSync(realpathSync(database), { recursive: true });
  rmSync(folder, { recursive: true });
}
