// Brings a database up to date while older instances go on using it.
import type pg from 'pg';
import { messageOf, OperatorError } from '../common/operator-error.js';
import { connectDirectly } from './direct-connection.js';
import { isOutage } from './errors.js';
import { inTransaction, LockRetry } from './lock-retry.js';
import type { WaitOptions } from './logged-wait.js';
import { withMigrationLock } from './migration-lock.js';
import { knownMigrations, type Migration, pendingMigrations, runScripts } from './migrations.js';
import { MessageCopy, removeMessageCopy } from './online-migration/message-copy.js';
import { migrateQueue } from './queue.js';
import { claimSchema } from './search-path.js';

/** Returns the names of the migrations that this took. A database that needs none is only read. */
export async function migrate(url: string, options: WaitOptions = {}): Promise<string[]> {
  const client = await connectDirectly(url);
  try {
    return await withMigrationLock(url, options, async (confirmLock) => {
      await claimSchema(client, url);
      const pending = await pendingMigrations(client, await knownMigrations());
      await applyWhileInUse(client, pending, confirmLock, options);
      await migrateQueue(url);
      await repairSerial(client, options);
      return pending.map(({ name }) => name);
    });
  } catch (error) {
    if (error instanceof OperatorError) throw error;
    throw new OperatorError(`Cannot migrate the database (${messageOf(error)}). ${adviceOn(error)}`);
  } finally {
    await client.end();
  }
}

/** The history repairs it too, but only when it is next read. By then a new number may have met an old one. */
async function repairSerial(client: pg.Client, { log }: WaitOptions): Promise<void> {
  const { rows } = await client.query<{ mended: boolean }>(`
    SELECT marquee_mend_serial() AS mended
    WHERE current_setting('transaction_read_only') = 'off' AND marquee_serial_is_behind()`);
  if (rows[0]?.mended)
    log?.warn('The sequence marquee_serial was behind, as after a move of the database, and is mended');
}

function adviceOn(error: unknown): string {
  if (messageOf(error).includes('unsupported startup parameter'))
    return 'Behind a pooler, point MARQUEE_DIRECT_DATABASE_URL at PostgreSQL itself.';
  if (isOutage(error)) return 'Try again when the database takes writes.';
  return 'Give Marquee a database of its own, and a user who owns it.';
}

/** The migrations are one transaction, so that an older release can still start after a failure or a kill. */
async function applyWhileInUse(
  client: pg.Client,
  pending: Migration[],
  confirmLock: () => Promise<unknown>,
  options: WaitOptions,
): Promise<void> {
  const locks = new LockRetry(client, 'The migration', options);
  const removeCopy = (): Promise<void> => removeMessageCopy(client);
  await locks.run(removeCopy);
  if (pending.length === 0) return;

  const copy = await MessageCopy.ifWorthwhile(client, pending, options.log);
  try {
    await copy?.make(locks);
    await locks.run(async () => {
      if (copy) await inTransaction(client, () => copy.catchUp());
      await inTransaction(client, async () => {
        await locks.lockTables([...(copy?.tables ?? []), ...(await tablesNamedIn(client, pending))]);
        await runScripts(client, copy ? await copy.replaceOriginal() : pending);
        await confirmLock();
      });
    });
  } catch (error) {
    // Without the lock, the copy may be another process's. What cannot be removed now is removed by the next start.
    await confirmLock()
      .then(removeCopy)
      .catch(() => {});
    throw error;
  }
  await locks.run(removeCopy);
}

/** Applies the pending migrations within a transaction that the caller will roll back, and returns their names. */
export async function rehearseMigrations(
  client: pg.Client,
  url: string,
  locks: LockRetry,
): Promise<string[]> {
  await claimSchema(client, url);
  const pending = await pendingMigrations(client, await knownMigrations());
  if (pending.length === 0) return [];
  const wouldCopyMessages = await MessageCopy.ifWorthwhile(client, pending);
  await locks.lockTables(await tablesNamedIn(client, pending));
  // No plan depends on the messages, and rewriting them would hold up every request. The rollback brings them back.
  if (wouldCopyMessages) await client.query('TRUNCATE message');
  await runScripts(client, pending);
  return pending.map(({ name }) => name);
}

/** Scripts that took their locks one by one would deadlock with requests, which take them in other orders. */
async function tablesNamedIn(client: pg.Client, migrations: Migration[]): Promise<string[]> {
  const words = new Set(migrations.flatMap(({ script }) => script.replace(/--.*/g, '').match(/\w+/g) ?? []));
  const { rows } = await client.query<{ name: string }>(
    `SELECT quote_ident(relname) AS name FROM pg_class t
     WHERE relnamespace = to_regnamespace(quote_ident(current_schema())) AND relkind = 'r' AND relname = ANY($1)
       AND relowner = (SELECT relowner FROM pg_class WHERE oid = to_regclass('_prisma_migrations'))
     ORDER BY t.oid`,
    [[...words]],
  );
  return rows.map(({ name }) => name);
}
