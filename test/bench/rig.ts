// What every benchmark needs: one PostgreSQL, and programs to run against it.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { install } from '../../dist/database/embedded/installation.js';
import { useEmbeddedServer } from '../../dist/database/embedded/server.js';
import { ADMIN_KEY, clientFor } from '../support/client.js';
import { databaseUrl, runSql } from '../support/databases.js';
import { makeFolder, removeFolder } from '../support/folders.js';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const NODE = pathOf('node_modules/node/bin/node');
/** With memory to spare, V8 collects late. Under this cap, growth is real, and a leak ends the run. */
export const CAPPED_HEAP = { NODE_OPTIONS: '--max-old-space-size=192 --max-semi-space-size=16' };
export const CLI = pathOf('../../dist/cli.js');

/** Runs `work` with a rig, and then stops all that the rig started. */
export async function withRig(work, { hasSlowFlush = false } = {}) {
  const folder = makeFolder();
  const server = await useEmbeddedServer(`${folder}/.marquee`);
  if (hasSlowFlush) restartWithSlowFlush(`${folder}/.marquee`);
  const runs = [];
  let databases = 0;

  function launch(args, env, stdout = 'pipe') {
    const child = spawn(NODE, args, {
      cwd: folder,
      env: { NODE_ENV: 'production', MARQUEE_LOG_LEVEL: 'warn', ...env },
      stdio: ['ignore', stdout, env.MARQUEE_LOG_LEVEL === 'info' ? 'ignore' : 'inherit'],
    });
    const run = { child, stdout: '', peakMegabytes: 0, megabytes: () => memoryOf(child.pid, 'VmRSS') };
    child.stdout?.on('data', (chunk) => {
      run.stdout += chunk;
    });
    const watch = setInterval(() => {
      run.peakMegabytes = Math.max(run.peakMegabytes, memoryOf(child.pid, 'VmHWM'));
    }, 50);
    run.exited = once(child, 'close').finally(() => clearInterval(watch));
    run.stop = () => {
      child.kill();
      return run.exited;
    };
    runs.push(run);
    return run;
  }

  /** Starts a server that prints its address, and returns an admin's client for it. */
  async function listen(args, env) {
    const run = launch(args, { PORT: '0', MARQUEE_ADMIN_KEY: ADMIN_KEY, ...env });
    const ended = run.exited.then(() => Promise.reject(new Error(`${args[0]} ended.`)));
    ended.catch(() => {});
    const address = () => /(http:\S+)\/graphql/.exec(run.stdout)?.[1];
    while (!address()) await Promise.race([once(run.child.stdout, 'data'), ended]);
    return { ...clientFor(address()), run, sql: (text, values) => runSql(env.DATABASE_URL, text, values) };
  }

  try {
    return await work({
      folder,
      launch,
      listen,
      serve: (env, ...flags) => listen([CLI, 'serve', ...flags], env),
      /** An empty database, or a copy of the one at `original`. */
      async newDatabase(original) {
        const template = original ? new URL(original).pathname.slice(1) : 'template1';
        await runSql(server.url, `CREATE DATABASE bench_${++databases} TEMPLATE ${template}`);
        return databaseUrl(server.url, `bench_${databases}`);
      },
    });
  } finally {
    await Promise.all(runs.map((run) => run.stop()));
    await server.release();
    removeFolder(folder);
  }
}

function restartWithSlowFlush(dataDir) {
  const { programs, home, user } = install(dataDir);
  const library = `${home}/slow-flush.so`;
  execFileSync('cc', ['-shared', '-fPIC', '-o', library, pathOf('slow-flush.c')]);
  execFileSync(`${programs}/bin/pg_ctl`, ['restart', '--pgdata=data', '--log=server.log'], {
    ...user,
    cwd: home,
    env: { LC_ALL: 'C', LD_PRELOAD: library },
    stdio: 'ignore',
  });
}

function memoryOf(pid, measure) {
  try {
    const status = readFileSync(`/proc/${pid}/status`, 'utf8');
    return Math.round(Number(new RegExp(`${measure}:\\s*(\\d+)`).exec(status)?.[1] ?? 0) / 1024);
  } catch {
    return 0;
  }
}

export async function secondsFor(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export const round = (value, places = 2) => Number(value.toFixed(places));

export function percentile(values, fraction) {
  return values.toSorted((a, b) => a - b)[Math.min(Math.floor(values.length * fraction), values.length - 1)];
}
