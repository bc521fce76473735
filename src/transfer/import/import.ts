import { selectValue, sql } from '../../common/sql.js';
import type { Context } from '../../graphql/context.js';
import { transactionIdOf } from '../../history/log.js';
import type { Kind } from '../../model/kind.js';
import { analyzeTable } from '../../records/search/search.js';
import { requireWrite } from '../../records/write/permissions.js';
import { inTransaction, retryingRaces } from '../../records/write/transaction.js';
import type { ImportOptions } from '../options.js';
import { Columns, type ColumnUse } from './columns/columns.js';
import { type Counts, type Pass, runPass } from './pass.js';
import { FileError } from './read/rows.js';
import { BATCH_ROWS, openEntries, type ReadEntries } from './read-entries.js';
import { type RowError, RowErrors } from './row-errors.js';
import { type ErrorGroup, groupErrors, withMissingColumns } from './summary.js';

export interface Report extends Counts {
  /** Whether the file was taken, or in a dry run, would be. */
  accepted: boolean;
  invalid: number;
  errors: RowError[];
  /** The same errors, with like ones counted together. */
  summary: ErrorGroup[];
  columns: ColumnUse[];
  ignoredColumns: string[];
  notices: string[];
  /** What `undo` takes. Null if nothing was written. */
  transactionId: string | null;
}

export interface ImportJob {
  kind: Kind;
  path: string;
  options: ImportOptions;
  stop: AbortSignal;
  progress?(fraction: number): void;
}

class Rollback extends Error {
  constructor(readonly pass: Pass) {
    super();
  }
}

/** Imports a file in one transaction. An error in the file is reported, not thrown. */
export function importFile(context: Context, job: ImportJob): Promise<Report> {
  requireWrite(context, job.kind);
  const settings = { ...context.settings, phoneRegion: job.options.region ?? context.settings.phoneRegion };
  return retryingRaces(context, () => runImport({ ...context, settings }, job));
}

async function runImport(context: Context, job: ImportJob): Promise<Report> {
  const { dryRun, skipInvalid } = job.options;
  const columns = new Columns(context.caller, job.kind, job.options);
  const rowErrors = new RowErrors();
  const notices = new Set<string>();
  const notice = (text: string): void => void (notices.size < 100 && notices.add(text));
  let [accepted, counts] = [false, { created: 0, updated: 0, unchanged: 0 }];
  let transactionId: string | null = null;
  try {
    const read = await openEntries(context.model, job, columns, notice);
    let pass: Pass;
    do [pass, transactionId] = await commitPass(context, job, read, rowErrors);
    while (skipInvalid && pass.needsRerun);
    accepted = skipInvalid || rowErrors.count === 0;
    // A dry run counts its good rows even beside bad ones, to show what skipping those would do.
    if (accepted || dryRun) counts = pass.counts;
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    rowErrors.errors.push({ row: error.row, field: null, code: 'INVALID', message: error.message });
  }
  if (rowErrors.isCutShort) notices.add('Only the first 100,000 errors are listed.');
  const { uses } = columns;
  const byRow = rowErrors.errors.sort((a, b) => (a.row ?? 0) - (b.row ?? 0));
  // Rows that were skipped are all listed, since nothing else records them.
  const errors = accepted ? byRow : withMissingColumns(job.kind, byRow, uses);
  return {
    ...counts,
    errors,
    summary: groupErrors(errors),
    invalid: rowErrors.count,
    accepted,
    columns: uses,
    ignoredColumns: uses.filter(({ field }) => field === null).map(({ column }) => column),
    notices: [...notices],
    transactionId,
  };
}

/** Commits a pass if its outcome is to be kept, and else rolls it back. It comes with the id that the history has for it. */
function commitPass(
  context: Context,
  job: ImportJob,
  read: ReadEntries,
  rowErrors: RowErrors,
): Promise<[Pass, string | null]> {
  const { dryRun, skipInvalid } = job.options;
  return inTransaction<[Pass, string | null]>(context, async (inner) => {
    const pass = await runPass(inner, job, read, rowErrors);
    if (dryRun || pass.needsRerun || (rowErrors.count > 0 && !skipInvalid)) throw new Rollback(pass);
    if (pass.counts.created + pass.counts.updated >= BATCH_ROWS) await analyzeTable(inner.db, job.kind);
    const serial = await selectValue<number | null>(
      inner.db,
      sql`SELECT nullif(current_setting('marquee.transaction', true), '')::float8`,
    );
    job.stop.throwIfAborted();
    return [pass, serial === null ? null : transactionIdOf(serial)];
  }).catch((error: unknown) => (error instanceof Rollback ? [error.pass, null] : Promise.reject(error)));
}
