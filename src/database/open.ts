import type { Logger } from '../common/log.js';
import type { Database } from '../common/sql.js';
import { Supervisor } from '../common/supervisor.js';
import type { Settings } from '../settings.js';
import { checkSession, createDatabase } from './client.js';
import { useEmbeddedServer } from './embedded/server.js';
import { HealthCheck } from './health-check.js';
import { migrate } from './migrate.js';
import { Statements } from './prepared-statements.js';

interface DatabaseServer {
  /** Reaches PostgreSQL itself, past any pooler. */
  url: string;
  /** Where the data is, if the server is the embedded one. */
  location?: string;
  release(): Promise<void>;
}

export interface OpenDatabase extends Omit<DatabaseServer, 'release'> {
  db: Database;
  statements: Statements;
  log: Logger;
  /** Ends a wait for a lock during the start. */
  stop?: AbortSignal;
  /** Keeps the embedded server and the queues alive. */
  supervisor: Supervisor;
  healthCheck: HealthCheck;
  /** The migrations that opening it took. */
  migrated: string[];
  close(): Promise<void>;
}

export async function reachServer(
  { databaseUrl, directDatabaseUrl, dataDir }: Settings,
  supervisor?: Supervisor,
): Promise<DatabaseServer> {
  return databaseUrl
    ? { url: directDatabaseUrl ?? databaseUrl, release: async () => {} }
    : useEmbeddedServer(dataDir, supervisor);
}

/** Reaches the database that the settings name, and brings it up to date. */
export async function openDatabase(
  settings: Settings,
  log: Logger,
  stop?: AbortSignal,
): Promise<OpenDatabase> {
  const supervisor = new Supervisor(log);
  const { url, location, release } = await reachServer(settings, supervisor);
  try {
    const migrated = await migrate(url, { log, stop });
    const statements = new Statements(!settings.directDatabaseUrl);
    const db = createDatabase(settings.databaseUrl ?? url, settings, statements, log);
    await checkSession(db).catch(async (error) => {
      await db.$disconnect();
      throw error;
    });
    const healthCheck = new HealthCheck(settings.databaseUrl ?? url);
    const close = (): Promise<void> =>
      healthCheck
        .close()
        .then(() => db.$disconnect())
        .finally(release);
    return { db, statements, log, stop, supervisor, healthCheck, url, location, migrated, close };
  } catch (error) {
    await release();
    throw error;
  }
}
