import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { join, resolve } from 'node:path';
import { lastLineOf, OperatorError } from '../../common/operator-error.js';
import { pause, type Supervisor } from '../../common/supervisor.js';
import { install } from './installation.js';
import { ensureRunning, freePort, initialize, stopIfRunning } from './postmaster.js';
import { identify, isRunning, withLock } from './processes.js';

interface EmbeddedServer {
  url: string;
  /** The folder that holds the data. */
  location: string;
  /** Starts the server again at the same address, if it has died. */
  revive(): Promise<void>;
  release(): Promise<void>;
}

const WATCH_MS = 500;

/**
 * Starts the PostgreSQL in `dataDir`, or joins it if it runs already. Each user leaves a lease, and
 * the last one to go stops the server, so commands can overlap and a killed one does no harm.
 * Given a supervisor, it brings the server back whenever that dies.
 */
export async function useEmbeddedServer(dataDir: string, supervisor?: Supervisor): Promise<EmbeddedServer> {
  const { isAlive, ...server } = await takeLease(resolve(dataDir)).catch((error: unknown) => {
    if (error instanceof OperatorError) throw error;
    throw new OperatorError(
      `Cannot start the embedded database (${lastLineOf(error)}). Check MARQUEE_DATA_DIR, or set DATABASE_URL.`,
    );
  });
  const leaving = new AbortController();
  const watching = supervisor?.keepAlive('the embedded database', leaving.signal, async (onHealthy) => {
    await server.revive();
    onHealthy();
    while (await pause(WATCH_MS, leaving.signal)) if (!isAlive()) throw new Error('PostgreSQL has stopped.');
  });
  return {
    ...server,
    async release() {
      leaving.abort();
      await watching;
      await server.release();
    },
  };
}

async function takeLease(dataDir: string): Promise<EmbeddedServer & { isAlive(): boolean }> {
  const leases = join(dataDir, 'leases');
  const holder = `${identify(process.pid)}.${randomBytes(4).toString('hex')}`;
  const locked = <T>(work: () => Promise<T>): Promise<T> => withLock(join(dataDir, 'lock'), holder, work);
  fs.mkdirSync(leases, { recursive: true });

  return locked(async () => {
    const installation = install(dataDir);
    await initialize(installation);
    // A lease holds the port at which its holder expects the server.
    const [expected] = livingLeases(leases).map((lease) => Number(fs.readFileSync(lease, 'utf8')));
    let { identity, port } = await ensureRunning(installation, () => freePort(expected));
    fs.writeFileSync(join(leases, holder), String(port));
    const password = fs.readFileSync(join(installation.home, 'password'), 'utf8');

    async function samePort(): Promise<number> {
      if ((await freePort(port)) === port) return port;
      throw new OperatorError(`Another program has taken its port, ${port}. Restart Marquee.`);
    }

    async function restart(): Promise<void> {
      const postmaster = await ensureRunning(installation, samePort);
      if (postmaster.port !== port) throw new OperatorError('It has moved to another port. Restart Marquee.');
      identity = postmaster.identity;
    }

    return {
      url: `postgresql://marquee:${password}@127.0.0.1:${port}/postgres`,
      location: installation.home,
      isAlive: () => isRunning(identity),
      revive: async () => (isRunning(identity) ? undefined : locked(restart)),
      release: () =>
        locked(async () => {
          fs.rmSync(join(leases, holder), { force: true });
          if (livingLeases(leases).length === 0) await stopIfRunning(installation);
        }),
    };
  });
}

/** Clears away the leases of dead processes, and gives the paths of the rest. */
function livingLeases(leases: string): string[] {
  for (const lease of fs.readdirSync(leases)) if (!isRunning(lease)) fs.rmSync(join(leases, lease));
  return fs.readdirSync(leases).map((lease) => join(leases, lease));
}
