import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { identify } from '../../src/database/embedded/processes.js';
import { useEmbeddedServer } from '../../src/database/embedded/server.js';
import { ADMIN_KEY, clientFor } from './client.js';
import { makeFolder, removeFolder } from './folders.js';
import { withDatabase } from './gateway.js';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

export function newFolder() {
  const folder = makeFolder();
  onTestFinished(() => removeFolder(folder));
  return folder;
}

/** The process id of the embedded PostgreSQL of a program that runs in `cwd`. */
export const postgresPid = (cwd) =>
  Number.parseInt(readFileSync(`${cwd}/.marquee/postgres/data/postmaster.pid`, 'utf8'), 10);

/** Signals that PostgreSQL and waits for its end. SIGINT stops it in good order, and SIGQUIT at once. */
export async function endPostgres(cwd, signal) {
  const pid = postgresPid(cwd);
  process.kill(pid, signal);
  await expect.poll(() => identify(pid), { interval: 10 }).toBeUndefined();
}

/** A PostgreSQL for this test alone, which stays down from `end` until `revive`, as an outside one would. */
export async function newPostgres() {
  const cwd = newFolder();
  const server = await useEmbeddedServer(`${cwd}/.marquee`);
  onTestFinished(() => server.release());
  return { ...server, cwd, end: (signal) => endPostgres(cwd, signal) };
}

/** Starts the built program, or another `command`, with only the given environment. It is stopped when the test ends. */
export function launch(args, { env, cwd = newFolder(), command = [process.execPath, CLI] } = {}) {
  const child = spawn(command[0], [...command.slice(1), ...args], {
    cwd,
    env: { PATH: process.env.PATH, ...env },
  });
  const chunks = [];
  const run = { child, stdout: '', stderr: '', bytes: () => Buffer.concat(chunks) };
  child.stdout.on('data', (chunk) => {
    chunks.push(chunk);
    run.stdout += chunk;
  });
  child.stderr.on('data', (chunk) => {
    run.stderr += chunk;
  });
  run.exited = once(child, 'close').then(([status]) => Object.assign(run, { status }));
  run.stop = (signal = 'SIGTERM') => {
    child.kill(signal);
    return run.exited;
  };
  run.prints = (pattern) =>
    new Promise((resolve, reject) => {
      const look = () => pattern.test(run.stdout) && resolve(pattern.exec(run.stdout));
      look();
      child.stdout.on('data', look);
      run.exited.then(() => reject(new Error(`It ended early: ${run.stderr}`)));
    });
  onTestFinished(() => run.stop());
  return run;
}

/** Runs a command to its end. */
export const marquee = (args, options) => launch(args, options).exited;

/** Runs `serve` on a free port, and returns an admin's client for it. */
export async function serve({ args = [], env, ...options } = {}) {
  const run = launch(['serve', ...args], {
    ...options,
    env: { PORT: '0', MARQUEE_ADMIN_KEY: ADMIN_KEY, ...env },
  });
  const [, url] = await run.prints(/ready at (\S+)\/graphql/);
  return { ...withDatabase(clientFor(url), env?.DATABASE_URL), run };
}
