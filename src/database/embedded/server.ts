import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Failure, lastLineOf } from '../../failure.js';
import { type Installation, install } from './installation.js';
import { identify, isRunning, readIfPresent, withLock } from './processes.js';

export interface EmbeddedServer {
  url: string;
  /** The folder that holds the data. */
  location: string;
  release(): Promise<void>;
}

const TUNING = [
  'unix_socket_directories=',
  'shared_buffers=256MB',
  'max_wal_size=2GB',
  'random_page_cost=1.1',
];

/**
 * Starts the PostgreSQL in `dataDir`, or joins it if it runs already. Each user leaves a lease, and
 * the last one to go stops the server, so commands can overlap and a killed one does no harm.
 */
export async function useEmbeddedServer(dataDir: string): Promise<EmbeddedServer> {
  const leases = resolve(dataDir, 'leases');
  const lock = resolve(dataDir, 'lock');
  const holder = `${identify(process.pid)}.${randomBytes(4).toString('hex')}`;
  try {
    fs.mkdirSync(leases, { recursive: true });
    return await withLock(lock, holder, async () => {
      const installation = install(resolve(dataDir));
      await initialize(installation);
      const port = await ensureRunning(installation);
      fs.writeFileSync(join(leases, holder), '');
      const password = fs.readFileSync(join(installation.home, 'password'), 'utf8');
      return {
        url: `postgresql://marquee:${password}@127.0.0.1:${port}/postgres`,
        location: installation.home,
        release: () => withLock(lock, holder, () => leave(installation, leases, holder)),
      };
    });
  } catch (error) {
    if (error instanceof Failure) throw error;
    const cause = lastLineOf(error);
    throw new Failure(
      `Cannot start the embedded database (${cause}). Check MARQUEE_DATA_DIR, or set DATABASE_URL.`,
    );
  }
}

async function run({ programs, home, user }: Installation, program: string, args: string[]): Promise<void> {
  // A group of its own keeps Ctrl-C away from PostgreSQL, which has to stop last.
  const options = { ...user, cwd: home, detached: true, env: { PATH: process.env.PATH, LC_ALL: 'C' } };
  await promisify(execFile)(join(programs, 'bin', program), args, options);
}

async function initialize(installation: Installation): Promise<void> {
  const { home, user } = installation;
  if (fs.existsSync(join(home, 'data'))) return;
  const passwordFile = join(home, 'password');
  fs.writeFileSync(passwordFile, randomBytes(24).toString('hex'), { mode: 0o600 });
  if (user) fs.chownSync(passwordFile, user.uid, user.gid);
  // Made aside and then renamed, so that an interrupted first start leaves no half-made database.
  const draft = `draft-${process.pid}`;
  await run(installation, 'initdb', [
    ...['--pgdata', draft, '--username=marquee', '--pwfile=password', '--auth=scram-sha-256'],
    ...['--encoding=UTF8', '--locale=C', '--locale-provider=icu', '--icu-locale=und'],
  ]);
  fs.renameSync(join(home, draft), join(home, 'data'));
}

function serverState({ home }: Installation): { port: number; isReady: boolean } | undefined {
  const pidFile = join(home, 'data/postmaster.pid');
  const [pid, , , port, , , , status] = readIfPresent(pidFile)?.split('\n') ?? [];
  if (isServerProcess(Number(pid))) return { port: Number(port), isReady: status?.trim() === 'ready' };
  // PostgreSQL would take a zombie, or a stranger with the same id, for a running server.
  fs.rmSync(pidFile, { force: true });
  return undefined;
}

function isServerProcess(pid: number): boolean {
  if (!identify(pid)) return false;
  return process.platform !== 'linux' || readIfPresent(`/proc/${pid}/comm`)?.trim() === 'postgres';
}

async function ensureRunning(installation: Installation): Promise<number> {
  const deadline = Date.now() + 110_000;
  for (let starts = 0; starts <= 10 && Date.now() < deadline; ) {
    const state = serverState(installation);
    if (state?.isReady) return state.port;
    if (state) await sleep(50);
    else {
      starts += 1;
      // A start fails while a killed server's children are still leaving.
      await start(installation).catch(() => sleep(300));
    }
  }
  throw new Failure(`The embedded database did not start. See ${join(installation.home, 'server.log')}.`);
}

async function start(installation: Installation): Promise<void> {
  const settings = ['listen_addresses=127.0.0.1', `port=${await freePort()}`, ...TUNING];
  // By default the server would log a failed statement's row, which may hold a message body.
  const options = [...settings, 'log_error_verbosity=terse'].map((setting) => `-c ${setting}`).join(' ');
  await run(installation, 'pg_ctl', ['start', '--pgdata=data', '--log=server.log', '--options', options]);
}

async function freePort(): Promise<number> {
  const probe = createServer();
  await new Promise<void>((listening) => probe.listen(0, '127.0.0.1', listening));
  const { port } = probe.address() as AddressInfo;
  await new Promise((closed) => probe.close(closed));
  return port;
}

async function leave(installation: Installation, leases: string, holder: string): Promise<void> {
  for (const lease of fs.readdirSync(leases)) {
    if (lease === holder || !isRunning(lease)) fs.rmSync(join(leases, lease));
  }
  if (fs.readdirSync(leases).length === 0 && serverState(installation)) {
    await run(installation, 'pg_ctl', ['stop', '--pgdata=data', '--mode=fast']);
  }
}
