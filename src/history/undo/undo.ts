import { clientError } from '../../common/client-error.js';
import { liftTimeout } from '../../common/sql.js';
import { isForeignKeyViolation, isUniqueViolation } from '../../database/errors.js';
import type { Context } from '../../graphql/context.js';
import { analyzeTable } from '../../records/search/search.js';
import { holdOffErasures } from '../../records/write/erasure-lock.js';
import { inRestartableTransaction, retryingRaces } from '../../records/write/transaction.js';
import { runChecks, type Steps } from '../../records/write/write-sequence.js';
import { serialOf } from '../log.js';
import { lockChanged, requireUnchanged } from './conflicts.js';
import { requireKeys } from './constraint-errors.js';
import { cannotUndo } from './errors.js';
import { requireKnown, requireRelated, requireScopes, requireWritableRows } from './permissions.js';
import { type KindPlan, planUndo } from './plan.js';
import { restoreRecords } from './restore.js';
import { requireValid } from './validation.js';

/** With this many records back, a table's statistics are out of date. */
const MANY = 1000;

/** Puts back all records that a transaction changed, or none, and returns how many. */
export function undo(context: Context, transactionId: string, stop?: AbortSignal): Promise<number> {
  return retryingRaces(context, (isRetry) =>
    inRestartableTransaction(context, async (inner) => {
      const save = await runChecks(undoSteps(inner, serialOf(transactionId) ?? 0, isRetry));
      const plans = await save();
      for (const { kind, counts } of plans)
        if ((counts.DELETED ?? 0) >= MANY) await analyzeTable(inner.db, kind);
      stop?.throwIfAborted();
      return plans.flatMap(({ counts }) => Object.values(counts)).reduce((sum, count) => sum + count);
    }),
  );
}

/** The steps of a write, for changes that stay in the database. */
function undoSteps(context: Context, serial: number, isRetry: boolean): Steps<KindPlan[]> {
  const { db } = context;
  let plans: KindPlan[];
  async function forEachKind(step: (context: Context, plan: KindPlan) => Promise<void>): Promise<void> {
    for (const plan of plans) await step(context, plan);
  }

  return {
    async authorize() {
      await requireKnown(context, serial);
      await liftTimeout(db);
      await holdOffErasures(db);
      // Deleted records have no rows to lock. Serial numbers are far above the numbers of other locks.
      await db.$executeRaw`SELECT pg_advisory_xact_lock(${serial}::bigint)`;
      plans = await planUndo(context, serial);
      if (plans.length === 0)
        throw clientError('CONFLICT', 'This transaction changed no record, so there is nothing to undo.', {
          reason: 'NOTHING',
        });
      await forEachKind(requireScopes);
    },
    async lock() {
      await forEachKind(lockChanged);
      await forEachKind(requireWritableRows);
      await requireUnchanged(context, plans);
      // Had pruning reached it meanwhile, the steps above might have read only a part of the log.
      await requireKnown(context, serial);
    },
    // An undo runs no hooks, here or in `afterWrite`.
    validate: () => forEachKind(requireValid),
    async checkKeys() {
      // Keys are left to the database. Only once it has refused is the cause looked for.
      if (isRetry) await forEachKind(requireKeys);
    },
    async store() {
      await restoreRecords(db, plans).catch((error: unknown) => {
        if (!isRetry || !(isUniqueViolation(error) || isForeignKeyViolation(error))) throw error;
        const explanation =
          'a key that is not in the model forbids it, or another write has just come between';
        throw cannotUndo(explanation, { reason: 'CONSTRAINT' });
      });
    },
    async checkRowRules() {
      await forEachKind(requireWritableRows);
      await forEachKind(requireRelated);
    },
    afterWrite: null,
    answer: () => plans,
  };
}
