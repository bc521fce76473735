// The programs of earlier releases, built from the repository's history.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const run = promisify(execFile);
const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'marquee', 'releases');

export const foldersIn = (path) =>
  readdirSync(path, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map((entry) => entry.name)
    .sort();

/** Each release is named by its commit. */
export const RELEASES = foldersIn(join(ROOT, 'test/released'));

/** Returns the folder that holds a commit, installed from its own lock file and built by its own script. */
export async function buildRelease(commit) {
  const folder = join(CACHE, commit);
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  // Built aside and then renamed, so that an interrupted build is never taken for a whole one.
  const draft = mkdtempSync(`${folder}-draft-`);
  try {
    const archive = join(draft, 'source.tar');
    await run('git', ['archive', '--output', archive, commit], { cwd: ROOT }).catch((cause) => {
      throw new Error(`This clone lacks the commit ${commit}. Run: git fetch --unshallow`, { cause });
    });
    await run('tar', ['-xf', archive], { cwd: draft });
    await run(process.execPath, ['scripts/setup.js'], { cwd: draft });
    if (!existsSync(folder)) renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

/** The command that runs a release's program. */
export async function commandOf(commit) {
  return [process.execPath, join(await buildRelease(commit), 'dist/cli.js')];
}
