import { clientError } from '../../common/client-error.js';
import { Semaphore } from '../../common/semaphore.js';
import { type Database, type Queryable, type Sql, sql } from '../../common/sql.js';
import { isDeadlock, isForeignKeyViolation, isUniqueViolation } from '../../database/errors.js';
import {
  LockTimeout,
  queryWithLockTimeout,
  type TransactionWatcher,
  watchTransaction,
} from '../../database/pool.js';
import { reusable } from '../../database/prepared-statements.js';
import { Budget } from '../../graphql/budget.js';
import type { Context, Transaction } from '../../graphql/context.js';
import { Loaders } from '../../graphql/loaders.js';

/** Hooks that write to each other's kinds this many times over are taken to be in a loop. */
const MAX_DEPTH = 16;
const ATTEMPTS = 4;

type Work<Result> = (context: Context) => Promise<Result>;

/**
 * Runs work in a transaction, with a context whose reads and writes all go through it. Within a transaction
 * it takes a savepoint, so a hook can catch a refused write and go on. The work runs once, and keeps its connection while
 * it waits for a lock. So this is for jobs that are few at a time, such as imports, and requests use `transact`.
 */
export function inTransaction<Result>(context: Context, work: Work<Result>): Promise<Result> {
  if (context.transaction) return inSavepoint(context, work);
  return context.connections.run(context.client, () => inNewTransaction(context, work));
}

/** As `inTransaction`, but it may let go of its connection while another holds a lock, and then starts again. */
export function inRestartableTransaction<Result>(context: Context, work: Work<Result>): Promise<Result> {
  if (context.transaction) return inSavepoint(context, work);
  return context.connections.writes.run(context, (lockTimeoutMs) =>
    inNewTransaction(context, work, { lockTimeoutMs }),
  );
}

/** Runs reads in a transaction that sees the database as of one moment. */
export function inSnapshot<Result>(context: Context, work: Work<Result>): Promise<Result> {
  return context.connections.run(context.client, () =>
    inNewTransaction(context, work, { isolationLevel: 'RepeatableRead' }),
  );
}

/** Runs a write that is one statement and has no transaction. The statement must evaluate `preamble` before it writes. */
export function inOneStatement<Found>(context: Context, statement: (preamble: Sql) => Sql): Promise<Found[]> {
  return context.connections.writes.run(context, (lockTimeoutMs) =>
    queryWithLockTimeout<Found>(context.db, reusable(statement(preamble(context, lockTimeoutMs)))),
  );
}

async function inNewTransaction<Result>(
  context: Context,
  work: Work<Result>,
  { lockTimeoutMs, isolationLevel }: { lockTimeoutMs?: number; isolationLevel?: 'RepeatableRead' } = {},
): Promise<Result> {
  const { db, budget } = context;
  // This ends the transaction even if a hook has caught the error that it caused.
  let failure: unknown;
  const watcher: TransactionWatcher = {
    received(statementBytes) {
      try {
        if (!failure) budget.hold(statementBytes);
      } catch (error) {
        failure = error;
      }
      return !failure;
    },
    lockTimedOut() {
      if (lockTimeoutMs) failure ??= new LockTimeout();
    },
  };
  const run = async (tx: Queryable): Promise<Result> => {
    await watchTransaction(tx, reusable(sql`SELECT ${preamble(context, lockTimeoutMs)}`), watcher);
    const result = await runWithin(tx, context, work);
    if (failure) throw failure;
    return result;
  };
  try {
    return await budget.whileHolding(() => db.$transaction(run, { isolationLevel }));
  } catch (error) {
    throw failure ?? error;
  }
}

function inSavepoint<Result>(context: Context, work: Work<Result>): Promise<Result> {
  if (context.transaction?.depth === MAX_DEPTH) {
    const message = `Hooks are in a loop: their writes set each other off ${MAX_DEPTH} times over. Nothing was saved.`;
    return Promise.reject(clientError('LIMIT_EXCEEDED', message, { limit: MAX_DEPTH }));
  }
  return context.db.$transaction((tx) => runWithin(tx, context, work));
}

/** Runs work with a context for a transaction that has begun. */
async function runWithin<Result>(tx: Queryable, context: Context, work: Work<Result>): Promise<Result> {
  const transaction = {
    depth: (context.transaction?.depth ?? 0) + 1,
    calls: new Semaphore(1),
    isOver: false,
  };
  try {
    // The operation's limits are on its answer, and not on what hooks read.
    return await work({
      ...context,
      db: tx as Database,
      loaders: new Loaders({}),
      budget: new Budget(context.budget),
      transaction,
    });
  } finally {
    // A write that a hook did not wait for still belongs to this transaction.
    if (!transaction.calls.isIdle) await waitForCalls(transaction);
    transaction.isOver = true;
  }
}

export async function waitForCalls(transaction?: Transaction): Promise<void> {
  while (transaction && !transaction.calls.isIdle) await transaction.calls.run(async () => {});
}

/** For the rest of the transaction, tells the change log who is writing, and limits each wait for a lock. */
function preamble({ caller }: Context, lockTimeoutMs?: number): Sql {
  const actor = sql`set_config('marquee.by', ${caller.name?.replaceAll('\0', '').toWellFormed() ?? ''}, true)`;
  if (!lockTimeoutMs) return actor;
  return sql`${actor} || set_config('lock_timeout', ${String(lockTimeoutMs)}, true)`;
}

const ROLL_BACK = new Error('This transaction was only a dry run.');

/** Runs work for the errors that it throws, and keeps nothing that it writes. */
export async function rolledBack(
  context: Context,
  work: (context: Context) => Promise<unknown>,
): Promise<void> {
  await inRestartableTransaction(context, (inner) => work(inner).then(() => Promise.reject(ROLL_BACK))).catch(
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
export async function retryingRaces<Result>(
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
  throw clientError('CONFLICT', 'Other writes kept getting in the way. Try again.');
}

/** Runs a write in a transaction of its own, and again if it loses a race. */
export function transact<Result>(
  context: Context,
  write: (context: Context) => Promise<Result>,
): Promise<Result> {
  return retryingRaces(context, () => inRestartableTransaction(context, write));
}
