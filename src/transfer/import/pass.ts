// One pass through a file, within the import's transaction.

import type { Context } from '../../graphql/context.js';
import type { Kind } from '../../model/kind.js';
import { isRestricted } from '../../records/row-rules.js';
import { checkWrite } from '../../records/write/sequence.js';
import { linksOf } from '../kinds.js';
import { checkMissing } from './create-related.js';
import { DeferredLinks } from './deferred-links.js';
import type { Entry } from './entries.js';
import type { ImportJob } from './import.js';
import { linkEntries, type MissingRecord } from './linking.js';
import { createMatchedRows } from './matched-rows.js';
import type { ReadEntries } from './reading.js';
import type { RowErrors } from './row-errors.js';
import { assignIds, listOwnRows, OWN_ROWS } from './self-references.js';
import { keepHiddenLinks, keepOptOuts, storeRows } from './storing.js';
import { needsNoLinks, type PreparedRow, prepareRow, type RowChange, writeOfRows } from './write-rows.js';

export interface Counts {
  created: number;
  updated: number;
  unchanged: number;
}

/** An arbitrary number that names the lock under which imports take turns. */
const IMPORT_LOCK = 72_707_370;

export class Pass {
  readonly counts: Counts = { created: 0, updated: 0, unchanged: 0 };
  /** Whether rows that it refused may have left something behind, so that it takes another pass to skip them. */
  needsRerun = false;
  readonly #kind: Kind;
  /** Set once a row has named a record of the file's own kind. */
  #deferredLinks?: DeferredLinks;

  constructor(
    private readonly job: ImportJob,
    private readonly read: ReadEntries,
    private readonly rowErrors: RowErrors,
  ) {
    this.#kind = job.kind;
  }

  async run(context: Context): Promise<void> {
    const { db } = context;
    const { rowErrors } = this;
    await db.$executeRaw`SET LOCAL statement_timeout = 0`;
    // Two at once would not see each other's rows, and so could both create a record.
    await db.$executeRaw`SELECT pg_advisory_xact_lock(${IMPORT_LOCK})`;
    // The table grows within this transaction, so its statistics mislead.
    await db.$executeRaw`SET LOCAL enable_seqscan = off`;
    await createMatchedRows(db);
    const invalidBefore = rowErrors.count;
    await this.#load(context);
    this.needsRerun = mayFailAfterWriting(context, this.#kind) && rowErrors.count > invalidBefore;

    if (rowErrors.count > 0 && !this.job.options.skipInvalid) return;
    if (this.#deferredLinks && !(await this.#deferredLinks.finish())) this.needsRerun = true;
  }

  async #load(context: Context): Promise<void> {
    const { rowErrors } = this;
    const batches = this.read({
      progress: this.job.progress,
      onFault: (row, message) => rowErrors.add(row, [{ field: '', code: 'INVALID', message }]),
    });
    const kind = this.#kind;
    const prepare = (entries: Entry[]): PreparedRow[] =>
      entries.map((entry) => prepareRow(kind, context.settings, entry));
    const createsAll = mayFailAfterWriting(context, kind);
    // The database stores one batch while the next is read.
    let storing: Promise<void> = Promise.resolve();
    try {
      for await (const batch of batches) {
        const entries = batch.filter(({ row }) => !rowErrors.has(row));
        const prepared = needsNoLinks(kind) ? prepare(entries) : undefined;
        await storing;
        const missing = await this.#link(context, entries);
        const createRelated = await checkMissing(context, missing);
        // Hooks may read a row's related records, and rules refuse them. Otherwise only those of good rows need be made.
        if (createsAll) await createRelated();
        const { changes, save } = await this.#check(context, prepared ?? prepare(entries));
        if (!createsAll && missing.length > 0) await createRelated(linkedBy(changes));
        storing = save();
        storing.catch(() => {});
      }
    } finally {
      await storing;
    }
  }

  /** As `checkWrite`. Saving counts each row, unless a row rule or `afterWrite` refuses it. */
  async #check(
    context: Context,
    rows: PreparedRow[],
  ): Promise<{ changes: RowChange[]; save(): Promise<void> }> {
    const { counts, rowErrors } = this;
    const kind = this.#kind;
    let written: RowChange[];
    const { changes, save } = await checkWrite(context, {
      ...(await writeOfRows(context, kind, rows, rowErrors)),
      store: async (_context, _kind, changes) => {
        const deferred = await this.#deferredLinks?.defer(changes);
        written = await storeRows(context, kind, changes, deferred);
        await keepOptOuts(context, kind, changes);
        // The others take their last steps once their links are in.
        const finished = written.filter((change) => !deferred?.has(change));
        return { written: [{ rows: finished, areWhole: false }] };
      },
    });
    return {
      changes,
      async save() {
        await keepHiddenLinks(context, kind, changes);
        await save();
        for (const { ownId, input } of written)
          if (!rowErrors.has(input.row.entry.row)) counts[ownId ? 'updated' : 'created'] += 1;
        counts.unchanged += changes.length - written.length;
      },
    };
  }

  async #link(context: Context, entries: Entry[]): Promise<MissingRecord[]> {
    const kind = this.#kind;
    if (
      !this.#deferredLinks &&
      entries.some(({ mentions }) => mentions.some(({ link }) => link.target === kind))
    ) {
      await listOwnRows(context, kind, this.read(), (entries[0] as Entry).row);
      this.#deferredLinks = new DeferredLinks(context, kind, this.rowErrors);
      await this.#deferredLinks.start();
    }
    if (this.#deferredLinks) await assignIds(context, entries);
    return linkEntries(context, kind, entries, this.#deferredLinks && OWN_ROWS);
  }
}

/** Whether a hook or a row rule may refuse a row after something has been written for it. */
function mayFailAfterWriting(context: Context, kind: Kind): boolean {
  const kinds = [kind, ...linksOf(kind).map(({ target }) => target)];
  return kinds.some((each) => each.hooks || isRestricted(context, each, 'write'));
}

function linkedBy(changes: RowChange[]): Set<unknown> {
  return new Set(
    changes.flatMap(({ input, values }) =>
      input.row.entry.mentions.flatMap(({ link }) => values[link.field]),
    ),
  );
}
