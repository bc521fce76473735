import type { Model } from '../../model/model.js';
import { CellReader, NeedsEvidence } from './cells/cells.js';
import { gatherEvidence } from './cells/conventions.js';
import type { Columns } from './columns/columns.js';
import { variantReader } from './columns/variants.js';
import { type Entry, leaveOutForeignIds, readEntry } from './entries.js';
import type { ImportJob } from './import.js';
import { FileError, type Source, type SourceRow } from './read/rows.js';
import { inspectFile } from './read/source.js';

export const BATCH_ROWS = 2000;
const SAMPLE_ROWS = 1000;

/** Reads the file from its start. Rows that are broken as a whole go to `onFault`. */
export type ReadEntries = (listeners?: {
  onFault(row: number, message: string): void;
  progress?(share: number): void;
}) => AsyncGenerator<Entry[]>;

export async function openEntries(
  model: Model,
  { kind, path, options, stop }: ImportJob,
  columns: Columns,
  notice: (text: string) => void,
): Promise<ReadEntries> {
  const open = await inspectFile({
    ...options,
    path,
    notice,
    isKnownColumn: (name) => columns.isKnown(name),
  });
  await studyColumns(model, open(), columns);

  return async function* read(listeners) {
    const source = open({ progress: listeners?.progress });
    const cells = new CellReader(options, source.hasSemicolons ?? false, notice);
    const complete = variantReader(kind, columns, notice);
    let batch: Entry[] = [];
    for await (const rows of source.rows) {
      stop.throwIfAborted();
      for (const given of rows) {
        const row = given.fault ? given : complete(given);
        if (!row) continue;
        if (row.swallowing !== undefined)
          notice(
            `Row ${row.number} has a quoted cell whose lines look like rows. Check it for a stray quote.`,
          );
        try {
          if (row.fault) listeners?.onFault(row.number, row.fault);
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
  };
}

/** Settles from the first rows what the columns are. */
export async function studyColumns(model: Model, source: Source, columns: Columns): Promise<void> {
  let sample: SourceRow[] = [];
  for await (const rows of source.rows) {
    for (const row of rows) columns.bind(row.columns);
    if (sample.length < SAMPLE_ROWS) sample = sample.concat(rows);
    if (sample.length >= SAMPLE_ROWS && !columns.missingColumn) break;
  }
  if (sample.length > 0 && columns.missingColumn) {
    throw new FileError(
      `--map names the column ${JSON.stringify(columns.missingColumn)}, which the file does not have.`,
    );
  }
  columns.learnFrom(sample);
  leaveOutForeignIds(model, sample, columns);
  for (const row of sample) columns.bind(row.columns);
}
