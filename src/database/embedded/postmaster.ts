// Finds, starts and stops the PostgreSQL of one installation. Callers hold its lock.
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { OperatorError } from '../../common/operator-error.js';
import type { Installation } from './installation.js';
import { identify, isSameFile, readIfPresent, worksIn } from './processes.js';

/** A running server. */
interface Postmaster {
  identity: string;
  port: number;
  isReady: boolean;
}

const PID_FILE = 'data/postmaster.pid';
/** PostgreSQL cannot go on without room for one more file of its write-ahead log. */
const LEAST_FREE_BYTES = 16 * 1024 * 1024;
const TUNING = [
  'unix_socket_directories=',
  'shared_buffers=256MB',
  'max_wal_size=2GB',
  'random_page_cost=1.1',
];

async function run({ programs, home, user }: Installation, program: string, args: string[]): Promise<void> {
  // A group of its own keeps Ctrl-C away from PostgreSQL, which has to stop last.
  const options = { ...user, cwd: home, detached: true, env: { PATH: process.env.PATH, LC_ALL: 'C' } };
  await promisify(execFile)(join(programs, 'bin', program), args, options);
}

export async function initialize(installation: Installation): Promise<void> {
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

/**
 * The file may have been copied with the folder, or its id may since have gone to another process, even to
 * another PostgreSQL. Only the process that works in this data folder is this installation's.
 */
function findPostmaster({ home, user }: Installation): Postmaster | undefined {
  const [pid, folder = '', , port, , , , status] = readIfPresent(join(home, PID_FILE))?.split('\n') ?? [];
  const identity = identify(Number(pid));
  if (!identity) return undefined;
  const data = join(home, 'data');
  const isOurs = worksIn(Number(pid), data, user) ?? isSameFile(folder.trim(), data);
  return isOurs ? { identity, port: Number(port), isReady: status?.trim() === 'ready' } : undefined;
}

/** Waits until the server is ready. If none runs, it starts one on the port that `pickPort` gives. */
export async function ensureRunning(
  installation: Installation,
  pickPort: () => Promise<number>,
): Promise<Postmaster> {
  const { home } = installation;
  const deadline = Date.now() + 110_000;
  for (let starts = 0; starts <= 10 && Date.now() < deadline; ) {
    const postmaster = findPostmaster(installation);
    if (postmaster?.isReady) return postmaster;
    if (postmaster) await sleep(50);
    else {
      starts += 1;
      // A start fails while a killed server's children are still leaving.
      await start(installation, await pickPort()).catch(() => sleep(300));
    }
  }
  const { bavail, bsize } = fs.statfsSync(home);
  const hint = bavail * bsize < LEAST_FREE_BYTES ? ' Its disk is full.' : '';
  throw new OperatorError(`The embedded database did not start.${hint} See ${join(home, 'server.log')}.`);
}

async function start(installation: Installation, port: number): Promise<void> {
  // PostgreSQL would take a zombie, or a stranger with the same id, for a running server.
  fs.rmSync(join(installation.home, PID_FILE), { force: true });
  const settings = ['listen_addresses=127.0.0.1', `port=${port}`, ...TUNING];
  // By default the server would log a failed statement's row, which may hold a message body.
  const options = [...settings, 'log_error_verbosity=terse'].map((setting) => `-c ${setting}`).join(' ');
  await run(installation, 'pg_ctl', ['start', '--pgdata=data', '--log=server.log', '--options', options]);
}

export async function stopIfRunning(installation: Installation): Promise<void> {
  if (findPostmaster(installation))
    await run(installation, 'pg_ctl', ['stop', '--pgdata=data', '--mode=fast']);
}

/** Gives `wanted` if it is free, and otherwise any free port. */
export async function freePort(wanted = 0): Promise<number> {
  const probe = createServer();
  try {
    await once(probe.listen(wanted, '127.0.0.1'), 'listening');
  } catch (error) {
    if (wanted === 0) throw error;
    return freePort();
  }
  const { port } = probe.address() as AddressInfo;
  // Clients that are waiting for the server may have connected, and would keep the probe open.
  probe.on('connection', (socket) => socket.destroy());
  await once(probe.close(), 'close');
  return port;
}
