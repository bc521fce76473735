import type { Database } from '../../database/client.js';
import { isDeadlock, isForeignKeyViolation, isUniqueViolation } from '../../database/faults.js';
import { type Sql, sql } from '../../database/sql.js';
import { reusable } from '../../database/statements.js';
import { Budget } from '../../graphql/budget.js';
import type { Context } from '../../graphql/context.js';
import { refusal } from '../../graphql/errors.js';
import { Loaders } from '../../graphql/loaders.js';
import { Turns } from '../../turns.js';

/** Hooks that write to each other's kinds this many times over are taken to be in a loop. */
const DEEPEST = 16;
const ATTEMPTS = 4;

/**
 * Runs work in a transaction, with a context whose reads and writes all go through it. Within a transaction
 * it takes a savepoint, so a hook can catch a refused write and go on.
 */
export function inTransaction<Result>(
  context: Context,
  work: (context: Context) => Promise<Result>,
): Promise<Result> {
  const outer = context.transaction;
  const depth = (outer?.depth ?? 0) + 1;
  if (depth > DEEPEST) {
    const message = `Hooks are in a loop: their writes set each other off ${DEEPEST} times over. Nothing was saved.`;
    return Promise.reject(refusal('LIMIT_EXCEEDED', message, { limit: DEEPEST }));
  }
  return context.db.$transaction(async (tx) => {
    const transaction = { depth, calls: new Turns(1), isOver: false };
    if (!outer) await tx.$queryRaw(reusable(sql`SELECT ${signature(context)}`));
    try {
      // The operation's limits are on its answer, and not on what hooks read.
      return await work({
        ...context,
        db: tx as Database,
        loaders: new Loaders({}),
        budget: new Budget(),
        transaction,
      });
    } finally {
      // A write that a hook did not wait for still belongs to this transaction.
      while (!transaction.calls.isIdle) await transaction.calls.run(async () => {});
      transaction.isOver = true;
    }
  });
}

/** Tells the change log who is writing, for the rest of the transaction. */
export function signature({ caller }: Context): Sql {
  return sql`set_config('marquee.by', ${caller.name?.replaceAll('\0', '').toWellFormed() ?? ''}, true)`;
}

const ROLL_BACK = new Error('This transaction was only a trial.');

/** Runs work for the errors that it throws, and keeps nothing that it writes. */
export async function rolledBack(
  context: Context,
  work: (context: Context) => Promise<unknown>,
): Promise<void> {
  await inTransaction(context, (trial) => work(trial).then(() => Promise.reject(ROLL_BACK))).catch(
    (error: unknown) => error === ROLL_BACK || Promise.reject(error),
  );
}

/** Whether the database refused a write for a reason that another attempt can settle. */
export function isLostRace({ transaction }: Context, error: unknown): boolean {
  // Only the outermost write can let go of the locks that a deadlock is about.
  return isUniqueViolation(error) || isForeignKeyViolation(error) || (isDeadlock(error) && !transaction);
}

/**
 * Only the database can settle a race for a unique value. When it refuses a write, the write runs
 * again, and this time its checks see the winner and name the field.
 */
export async function settlingRaces<Result>(
  context: Context,
  write: (isRetry: boolean) => Promise<Result>,
): Promise<Result> {
  for (let attempt = 1; attempt <= ATTEMPTS; attempt += 1) {
    try {
      return await write(attempt > 1);
    } catch (error) {
      if (!isLostRace(context, error)) throw error;
    }
  }
  throw refusal('CONFLICT', 'Other writes kept getting in the way. Try again.');
}

/** Runs a write in a transaction of its own, and again if it loses a race. */
export function transact<Result>(
  context: Context,
  write: (context: Context) => Promise<Result>,
): Promise<Result> {
  return settlingRaces(context, () => inTransaction(context, write));
}
