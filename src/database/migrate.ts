import { Failure, messageOf } from '../failure.js';
import { connectDirectly } from './direct.js';
import { lockMigrations } from './migration-lock.js';
import { applyMigrations, knownMigrations } from './migrations.js';
import { migrateQueue } from './queue.js';
import { claimSchema } from './schemas.js';

/** Brings a database up to date, and returns the names of the migrations that this took. */
export async function migrate(url: string): Promise<string[]> {
  const client = await connectDirectly(url);
  try {
    await lockMigrations(client);
    await client.query('BEGIN');
    await claimSchema(client, url);
    const applied = await applyMigrations(client, await knownMigrations());
    await client.query('COMMIT');
    await migrateQueue(url);
    return applied;
  } catch (error) {
    if (error instanceof Failure) throw error;
    const cause = messageOf(error);
    const advice = cause.includes('unsupported startup parameter')
      ? 'Behind a pooler, point MARQUEE_DIRECT_DATABASE_URL at PostgreSQL itself.'
      : 'Give Marquee a database of its own, and a user who owns it.';
    throw new Failure(`Cannot migrate the database (${cause}). ${advice}`);
  } finally {
    await client.end();
  }
}
