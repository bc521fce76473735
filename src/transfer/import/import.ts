import type { Queryable } from '../../database/client.js';
import type { Context } from '../../graphql/context.js';
import type { Kind } from '../../model/kind.js';
import type { FieldError, FieldErrorCode } from '../../model/problems.js';
import { settleAfterLoad } from '../../records/search/search.js';
import { settlingRaces } from '../../records/write/transaction.js';
import { requireWrite } from '../../records/write/write.js';
import type { ImportOptions } from '../options.js';
import { fillCategoryIds } from './categories.js';
import { CellReader, NeedsEvidence } from './cells/cells.js';
import { gatherEvidence } from './cells/conventions.js';
import { Columns } from './columns.js';
import { type Entry, leaveOutForeignIds, readEntry } from './entries.js';
import { type Candidate, type Change, candidateFor, judge } from './judging.js';
import { startClaims } from './matching.js';
import { FileFault, type Source, type SourceRow } from './read/rows.js';
import { inspectFile } from './read/source.js';
import { type Counts, store } from './storing.js';

export interface RowError {
  /** Null for a fault of the whole file, as `field` is for one of a whole row. */
  row: number | null;
  field: string | null;
  code: FieldErrorCode;
  message: string;
}

export interface Report extends Counts {
  /** Whether the file was taken, or in a dry run, would be. */
  accepted: boolean;
  invalid: number;
  errors: RowError[];
  ignoredColumns: string[];
  notices: string[];
}

export interface ImportJob {
  kind: Kind;
  path: string;
  options: ImportOptions;
  stop: AbortSignal;
  progress?(share: number): void;
}

const BATCH_ROWS = 2000;
const SAMPLE_ROWS = 1000;
const ERRORS_LISTED = 100_000;
/** An arbitrary number that names the lock under which imports take turns. */
const IMPORT_LOCK = 72_707_370;

class Rollback extends Error {}

/** Imports a file in one transaction. A fault in the file is reported, not thrown. */
export function importFile(context: Context, job: ImportJob): Promise<Report> {
  requireWrite(context, job.kind);
  return settlingRaces(context, () => new Import(context, job).run());
}

class Import {
  readonly #counts: Counts = { created: 0, updated: 0, unchanged: 0 };
  readonly #errors: RowError[] = [];
  readonly #notices = new Set<string>();
  readonly #columns: Columns;
  #invalid = 0;

  constructor(
    private readonly context: Context,
    private readonly job: ImportJob,
  ) {
    this.#columns = new Columns(context.caller, job.kind, job.options);
  }

  async run(): Promise<Report> {
    const { dryRun, skipInvalid } = this.job.options;
    let [accepted, isReadable] = [false, true];
    try {
      await this.context.db.$transaction(async (tx) => {
        await this.#load(tx);
        accepted = skipInvalid || this.#invalid === 0;
        if (dryRun || !accepted) throw new Rollback();
        if (this.#counts.created + this.#counts.updated >= BATCH_ROWS)
          await settleAfterLoad(tx, this.job.kind);
        this.job.stop.throwIfAborted();
      });
    } catch (error) {
      if (!(error instanceof Rollback || error instanceof FileFault)) throw error;
      isReadable = error instanceof Rollback;
      if (error instanceof FileFault)
        this.#errors.push({ row: error.row, field: null, code: 'INVALID', message: error.message });
    }
    return {
      // A dry run counts its good rows even beside bad ones, to show what skipping those would do.
      ...(accepted || (dryRun && isReadable) ? this.#counts : { created: 0, updated: 0, unchanged: 0 }),
      errors: this.#errors.sort((a, b) => (a.row ?? 0) - (b.row ?? 0)),
      invalid: this.#invalid,
      accepted,
      ignoredColumns: [...this.#columns.ignored],
      notices: [...this.#notices],
    };
  }

  async #load(tx: Queryable): Promise<void> {
    await tx.$executeRaw`SET LOCAL statement_timeout = 0`;
    // Two at once would not see each other's rows, and so could both create a record.
    await tx.$executeRaw`SELECT pg_advisory_xact_lock(${IMPORT_LOCK})`;
    // The table grows within this transaction, so its statistics mislead.
    await tx.$executeRaw`SET LOCAL enable_seqscan = off`;
    await startClaims(tx);
    // The database stores one batch while the next is read.
    let storing: Promise<void> = Promise.resolve();
    try {
      for await (const entries of this.#batches()) {
        const candidates = entries.map((entry) => candidateFor(this.job.kind, this.context.settings, entry));
        await storing;
        const changes = await this.#goodChanges(tx, candidates);
        storing = store(tx, this.context, this.job.kind, changes, this.#counts);
        storing.catch(() => {});
      }
    } finally {
      await storing;
    }
  }

  async #goodChanges(tx: Queryable, candidates: Candidate[]): Promise<Change[]> {
    const changes = await judge(tx, this.job.kind, this.context.settings, candidates);
    for (const { entry, errors } of changes) if (errors.length > 0) this.#refuse(entry.row, errors);
    const good = changes.filter(({ errors }) => errors.length === 0);
    await fillCategoryIds(tx, good);
    return good;
  }

  #refuse(row: number, errors: (Pick<FieldError, 'code' | 'message'> & { field: string | null })[]): void {
    this.#invalid += 1;
    if (this.#errors.length >= ERRORS_LISTED) this.#notices.add('Only the first 100,000 errors are listed.');
    else this.#errors.push(...errors.map(({ field, code, message }) => ({ row, field, code, message })));
  }

  async *#batches(): AsyncGenerator<Entry[]> {
    const { kind, path, options, stop, progress } = this.job;
    const columns = this.#columns;
    const notice = (text: string): void => void (this.#notices.size < 100 && this.#notices.add(text));
    const open = await inspectFile({
      ...options,
      path,
      notice,
      isKnownColumn: (name) => columns.isKnown(name),
    });
    leaveOutForeignIds(this.context.model, await sampleOf(open(), columns), columns);
    const source = open({ progress });
    const cells = new CellReader(options, source.hasSemicolons ?? false, notice);

    let batch: Entry[] = [];
    for await (const rows of source.rows) {
      stop.throwIfAborted();
      for (const row of rows) {
        if (row.swallowing !== undefined)
          notice(
            `Row ${row.number} has a quoted cell whose lines look like rows. Check it for a stray quote.`,
          );
        try {
          if (row.fault) this.#refuse(row.number, [{ field: null, code: 'INVALID', message: row.fault }]);
          else batch.push(readEntry(kind, row, columns, cells));
        } catch (error) {
          if (!(error instanceof NeedsEvidence)) throw error;
          cells.evidence = await gatherEvidence(open(), columns, options.earliestYear);
          batch.push(readEntry(kind, row, columns, cells));
        }
      }
      if (batch.length < BATCH_ROWS) continue;
      yield batch;
      batch = [];
    }
    yield batch;
  }
}

async function sampleOf(source: Source, columns: Columns): Promise<SourceRow[]> {
  let sample: SourceRow[] = [];
  for await (const rows of source.rows) {
    for (const row of rows) columns.bind(row.columns);
    if (sample.length < SAMPLE_ROWS) sample = sample.concat(rows);
    if (sample.length >= SAMPLE_ROWS && !columns.missingColumn) break;
  }
  if (sample.length > 0 && columns.missingColumn) {
    throw new FileFault(
      `--map names the column ${JSON.stringify(columns.missingColumn)}, which the file does not have.`,
    );
  }
  return sample;
}
