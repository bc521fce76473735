// One pass through a file, within the import's transaction.

import { liftTimeout } from '../../common/sql.js';
import type { Context } from '../../graphql/context.js';
import type { Kind } from '../../model/kind.js';
import { isRestricted } from '../../records/row-rules.js';
import { checkWrite } from '../../records/write/write-sequence.js';
import { linksOf } from '../kinds.js';
import { checkMissing } from './create-related.js';
import { DeferredLinks } from './deferred-links.js';
import type { Entry } from './entries.js';
import type { ImportJob } from './import.js';
import { linkEntries } from './linking.js';
import { createMatchedRows } from './matched-rows.js';
import type { ReadEntries } from './read-entries.js';
import type { RowErrors } from './row-errors.js';
import { assignIds, listOwnRows, OWN_ROWS } from './self-references.js';
import { keepHiddenLinks, storeRows } from './store.js';
import { type RowChange, writeOfRows } from './write-rows.js';

export interface Counts {
  created: number;
  updated: number;
  unchanged: number;
}

/** An arbitrary number that names the lock under which imports take turns. */
const IMPORT_LOCK = 72_707_370;

export interface Pass {
  counts: Counts;
  /** Whether rows with errors may have left something behind, so that it takes another pass to skip them. */
  needsRerun: boolean;
}

export async function runPass(
  context: Context,
  job: ImportJob,
  read: ReadEntries,
  rowErrors: RowErrors,
): Promise<Pass> {
  const { db } = context;
  const { kind, progress, options } = job;
  await liftTimeout(db);
  // Two at once would not see each other's rows, and so could both create a record.
  await db.$executeRaw`SELECT pg_advisory_xact_lock(${IMPORT_LOCK})`;
  // The table grows within this transaction, so its statistics mislead.
  await db.$executeRaw`SET LOCAL enable_seqscan = off`;
  await createMatchedRows(db);

  const counts: Counts = { created: 0, updated: 0, unchanged: 0 };
  const invalidBefore = rowErrors.count;
  const mayFailLate = mayFailAfterWriting(context, kind);
  const batches = read({
    progress,
    onFault: (row, message) => rowErrors.add(row, [{ field: '', code: 'INVALID', message }]),
  });
  /** Set once a row has named a record of the file's own kind. */
  let deferredLinks: DeferredLinks | undefined;
  // The database stores one batch while the next is read.
  let storing: Promise<unknown> | undefined;
  try {
    for await (const batch of batches) {
      const entries = batch.filter(({ row }) => !rowErrors.has(row));
      await storing;
      if (
        !deferredLinks &&
        entries.some(({ references }) => references.some(({ link }) => link.target === kind))
      ) {
        await listOwnRows(context, kind, read(), (entries[0] as Entry).row);
        deferredLinks = new DeferredLinks(context, kind, rowErrors);
        await deferredLinks.start();
      }
      if (deferredLinks) await assignIds(context, entries);
      const missing = await linkEntries(context, kind, entries, deferredLinks && OWN_ROWS);
      const createRelated = await checkMissing(context, missing);
      // Hooks may read a row's related records, and rules refuse them. Otherwise only those of good rows need be made.
      if (mayFailLate) await createRelated();
      const write = await writeOfRows(context, kind, entries, rowErrors);
      let written: RowChange[];
      const { changes, save } = await checkWrite(context, {
        ...write,
        async store(_context, _kind, changes) {
          const deferred = await deferredLinks?.defer(changes);
          written = await storeRows(context, kind, changes, deferred);
          // The deferred ones take their last steps once their links are in.
          return { written: [{ rows: written.filter((change) => !deferred?.has(change)), areWhole: false }] };
        },
      });
      if (!mayFailLate && missing.length > 0) await createRelated(linkedBy(changes));
      await keepHiddenLinks(context, kind, changes);
      storing = save().then(() => {
        for (const { ownId, input } of written)
          if (!rowErrors.has(input.row.entry.row)) counts[ownId ? 'updated' : 'created'] += 1;
        counts.unchanged += changes.length - written.length;
      });
      storing.catch(() => {});
    }
  } finally {
    await storing;
  }

  const invalidWhenStored = rowErrors.count;
  if (options.skipInvalid || invalidWhenStored === 0) await deferredLinks?.finish();
  return { counts, needsRerun: rowErrors.count > (mayFailLate ? invalidBefore : invalidWhenStored) };
}

/** Whether a hook or a row rule may refuse a row after something has been written for it. */
function mayFailAfterWriting(context: Context, kind: Kind): boolean {
  const kinds = [kind, ...linksOf(kind).map(({ target }) => target)];
  return kinds.some((each) => each.hooks || isRestricted(context, each, 'write'));
}

function linkedBy(changes: RowChange[]): Set<unknown> {
  return new Set(
    changes.flatMap(({ input, values }) =>
      input.row.entry.references.flatMap(({ link }) => values[link.field]),
    ),
  );
}
