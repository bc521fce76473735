import type { Logger } from '../log.js';
import type { Settings } from '../settings.js';
import { createDatabase, type Database } from './client.js';
import { useEmbeddedServer } from './embedded/server.js';
import { migrate } from './migrations.js';

export interface DatabaseServer {
  url: string;
  /** Where the data is, if the server is the embedded one. */
  location?: string;
  release(): Promise<void>;
}

export interface OpenDatabase extends Omit<DatabaseServer, 'release'> {
  db: Database;
  log: Logger;
  /** The migrations that opening it took. */
  migrated: string[];
  close(): Promise<void>;
}

export async function reachServer({ databaseUrl, dataDir }: Settings): Promise<DatabaseServer> {
  return databaseUrl ? { url: databaseUrl, release: async () => {} } : useEmbeddedServer(dataDir);
}

/** Reaches the database that the settings name, and brings it up to date. */
export async function openDatabase(settings: Settings, log: Logger): Promise<OpenDatabase> {
  const { url, location, release } = await reachServer(settings);
  try {
    const migrated = await migrate(url);
    const db = createDatabase(url, log);
    // Prisma ends only a pool that it has used.
    await db.$connect();
    return { db, log, url, location, migrated, close: () => db.$disconnect().finally(release) };
  } catch (error) {
    await release();
    throw error;
  }
}
