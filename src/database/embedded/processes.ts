import { spawnSync } from 'node:child_process';
import { linkSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, OperatorError } from '../../common/operator-error.js';

export function readIfPresent(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    if (['ENOENT', 'ESRCH'].includes(codeOf(error) ?? '')) return undefined;
    throw error;
  }
}

/**
 * Names a running process, or gives nothing for a dead one. Linux also tells a zombie from a live
 * process, and its start time tells a process from a later one with the same id.
 */
export function identify(pid: number): string | undefined {
  if (!(pid > 0)) return undefined;
  if (process.platform === 'linux') {
    const stat = readIfPresent(`/proc/${pid}/stat`)?.split(') ').at(-1)?.split(' ');
    return stat && stat[0] !== 'Z' ? `${pid}-${stat[19]}` : undefined;
  }
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) === 'ESRCH') return undefined;
  }
  return `${pid}-0`;
}

/** Whether the process that `identify` gave this name, perhaps with a suffix, still runs. */
export function isRunning(identity: string): boolean {
  return identify(Number.parseInt(identity, 10)) === identity.split('.')[0];
}

export function isSameFile(one: string, other: string): boolean {
  const [a, b] = [one, other].map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino;
}

/** Whether a process of `user` has `folder` for its working folder. It gives nothing where the system cannot tell. */
export function worksIn(
  pid: number,
  folder: string,
  user?: { uid: number; gid: number },
): boolean | undefined {
  if (process.platform !== 'linux') {
    const { error, stdout } = spawnSync('lsof', ['-a', '-p', `${pid}`, '-d', 'cwd', '-Fn'], {
      encoding: 'utf8',
    });
    return error ? undefined : isSameFile(/^n(.+)$/m.exec(stdout)?.[1] ?? '', folder);
  }
  const link = `/proc/${pid}/cwd`;
  try {
    return isSameFile(link, folder);
  } catch (error) {
    if (!['EACCES', 'EPERM', 'ESRCH'].includes(codeOf(error) ?? '')) throw error;
    // In a container even root may not look at another user's process, but that user may.
    return user !== undefined && spawnSync('test', [link, '-ef', folder], { ...user, cwd: '/' }).status === 0;
  }
}

/** Runs `work` while no other process holds the lock file. A dead holder's lock is taken over. */
export async function withLock<T>(path: string, holder: string, work: () => Promise<T>): Promise<T> {
  const claim = `${path}.${holder}`;
  writeFileSync(claim, holder);
  try {
    const deadline = Date.now() + 120_000;
    while (!tryLock(claim, path)) {
      if (Date.now() > deadline)
        throw new OperatorError(`Another Marquee process holds ${path}. Stop it, and try again.`);
      await sleep(50);
    }
  } finally {
    rmSync(claim);
  }
  try {
    return await work();
  } finally {
    rmSync(path, { force: true });
  }
}

function tryLock(claim: string, path: string): boolean {
  try {
    // A link appears with its content or not at all.
    linkSync(claim, path);
    return true;
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
    const holder = readIfPresent(path);
    if (holder !== undefined && !isRunning(holder)) rmSync(path, { force: true });
    return false;
  }
}
