import { isForeignKeyViolation, isUniqueViolation } from '../../database/errors.js';
import type { Context } from '../../graphql/context.js';
import { clientError } from '../../graphql/errors.js';
import { settleAfterLoad } from '../../records/search/search.js';
import { holdOffErasures } from '../../records/write/erasure-lock.js';
import { inRestartableTransaction, settlingRaces } from '../../records/write/transaction.js';
import { serialOf } from '../log.js';
import { lockChanged, requireUnchanged } from './conflicts.js';
import { requireKeys } from './constraint-errors.js';
import { cannotUndo } from './errors.js';
import { requireKnown, requireRelated, requireRows, requireScopes } from './permissions.js';
import { planUndo, type Share } from './plan.js';
import { putBack } from './restore.js';
import { requireFit } from './validation.js';

/** With this many records back, a table's statistics are out of date. */
const MANY = 1000;

/** Puts back all records that a transaction changed, or none, and returns how many. */
export function undo(context: Context, transactionId: string, stop?: AbortSignal): Promise<number> {
  return settlingRaces(context, (isRetry) =>
    inRestartableTransaction(context, async (inner) => {
      const shares = await prepare(inner, serialOf(transactionId) ?? 0);
      await write(inner, shares, isRetry);
      stop?.throwIfAborted();
      return shares.flatMap(({ counts }) => Object.values(counts)).reduce((sum, count) => sum + count);
    }),
  );
}

async function prepare(context: Context, serial: number): Promise<Share[]> {
  const { db } = context;
  await requireKnown(context, serial);
  await db.$executeRaw`SET LOCAL statement_timeout = 0`;
  await holdOffErasures(db);
  // Deleted records have no rows to lock. Serial numbers are far above the numbers of other locks.
  await db.$executeRaw`SELECT pg_advisory_xact_lock(${serial}::bigint)`;
  const shares = await planUndo(context, serial);
  if (shares.length === 0)
    throw clientError('CONFLICT', 'This transaction changed no record, so there is nothing to undo.', {
      reason: 'NOTHING',
    });
  for (const share of shares) await requireScopes(context, share);
  for (const share of shares) await lockChanged(context, share);
  for (const share of shares) await requireRows(context, share);
  await requireUnchanged(context, shares);
  // Had pruning reached it meanwhile, the steps above might have read only a part of the log.
  await requireKnown(context, serial);
  for (const share of shares) await requireFit(context, share);
  return shares;
}

/** Unique values and relations are left to the database. Only once it has refused is the cause looked for. */
async function write(context: Context, shares: Share[], isRetry: boolean): Promise<void> {
  if (isRetry) for (const share of shares) await requireKeys(context, share);
  await putBack(context.db, shares).catch((error: unknown) => {
    if (!isRetry || !(isUniqueViolation(error) || isForeignKeyViolation(error))) throw error;
    const words = 'a key that is not in the model forbids it, or another write has just come between';
    throw cannotUndo(words, { reason: 'CONSTRAINT' });
  });
  for (const share of shares) await requireRows(context, share);
  for (const share of shares) await requireRelated(context, share);
  for (const { kind, counts } of shares)
    if ((counts.DELETED ?? 0) >= MANY) await settleAfterLoad(context.db, kind);
}
