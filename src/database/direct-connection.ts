import pg from 'pg';
import { messageOf, OperatorError } from '../common/operator-error.js';
import { connectionOptions, tlsAdvice } from './connection.js';
import { enterSchema } from './search-path.js';

/** Opens one connection of its own, for what Prisma cannot do: scripts, session settings and COPY. */
export async function connectDirectly(url: string): Promise<pg.Client> {
  let client: pg.Client | undefined;
  try {
    client = new pg.Client(connectionOptions(url));
    // A lost connection also fails the query under way, which is where callers hear of it.
    client.on('error', () => {});
    await client.connect();
    await enterSchema(client, url);
    return client;
  } catch (error) {
    client?.connection.stream.destroy();
    if (error instanceof OperatorError) throw error;
    const address = client ? ` at ${client.host}:${client.port}` : '';
    const advice = tlsAdvice(error) ?? 'Check DATABASE_URL, and that PostgreSQL is running.';
    throw new OperatorError(`Cannot reach the database${address} (${messageOf(error)}). ${advice}`, {
      cause: error,
    });
  }
}
