import pg from 'pg';
import { Failure, messageOf } from '../failure.js';

/** Opens one connection of its own, for what Prisma cannot do: scripts, LISTEN and COPY. */
export async function connectDirectly(url: string): Promise<pg.Client> {
  const client = new pg.Client({
    connectionString: url,
    connectionTimeoutMillis: 5000,
    application_name: 'marquee',
  });
  // A lost connection also fails the query under way, which is where callers hear of it.
  client.on('error', () => {});
  try {
    await client.connect();
  } catch (error) {
    const place = `${client.host}:${client.port}`;
    throw new Failure(
      `Cannot reach the database at ${place} (${messageOf(error)}). Check DATABASE_URL, and that PostgreSQL is running.`,
      { cause: error },
    );
  }
  return client;
}
