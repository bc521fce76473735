import { createReadStream } from 'node:fs';
import { access, constants, stat } from 'node:fs/promises';
import { OPERATOR } from '../access/scopes.js';
import { codeOf, OperatorError } from '../common/operator-error.js';
import { grouped } from '../common/words.js';
import { createContext } from '../graphql/context.js';
import { LIMITS } from '../graphql/limits.js';
import { Columns } from '../transfer/import/columns/columns.js';
import { importFile, type Report } from '../transfer/import/import.js';
import { withSpooled } from '../transfer/import/spool.js';
import { removeAbandonedFolders } from '../transfer/import/temporary-folders.js';
import { readImportOptions } from '../transfer/options.js';
import { asUsage, keepHeapSmall, pickKind, readArguments, SWITCH, TEXT, warn } from './command.js';
import { withServices } from './services.js';

/** The flags that say how a file is to be read. */
export const READING_FLAGS = {
  'date-order': TEXT,
  'earliest-year': TEXT,
  decimal: TEXT,
  encoding: TEXT,
  sheet: TEXT,
  region: TEXT,
} as const;
const FLAGS = {
  'dry-run': SWITCH,
  'skip-invalid': SWITCH,
  json: SWITCH,
  map: { ...TEXT, multiple: true },
  default: { ...TEXT, multiple: true },
  ...READING_FLAGS,
} as const;
const ERRORS_SHOWN = 100;

export async function importCommand(args: string[]): Promise<void> {
  const {
    operands: [plural, file],
    flags: { json, ...flags },
  } = readArguments(args, ['KIND', 'FILE'], FLAGS);
  const options = asUsage(() => readImportOptions(flags));
  const isPlainFile = file !== '-' && (await checkFile(file));
  keepHeapSmall();

  await withServices(async (services, stop) => {
    const kind = pickKind(services.model.writable, plural);
    asUsage(() => new Columns(OPERATOR, kind, options));
    const context = createContext(services, OPERATOR);
    const progress = process.stderr.isTTY ? progressBar() : undefined;
    const load = (path: string): Promise<Report> =>
      importFile(context, { kind, path, options, stop, progress });
    const spooling = { limit: LIMITS.importBytes, signal: stop, log: services.log };
    await removeAbandonedFolders(services.log);
    const spool = (): Promise<Report> =>
      withSpooled(file === '-' ? process.stdin : createReadStream(file), spooling, load);
    const report = await (isPlainFile ? load(file) : spool())
      .catch((error: unknown) => {
        throw stop.aborted ? new OperatorError('Stopped. Nothing was imported.') : error;
      })
      .finally(() => progress && process.stderr.write('\r\x1b[K'));
    if (json) console.log(JSON.stringify(report));
    else print(report, options.dryRun);
    if (!report.accepted) process.exitCode = 1;
  });
}

/** Whether the file can be read more than once, as a pipe cannot. */
export async function checkFile(file: string): Promise<boolean> {
  const stats = await access(file, constants.R_OK)
    .then(() => stat(file))
    .catch((error: unknown) => {
      const cause = codeOf(error) === 'ENOENT' ? 'there is no such file' : codeOf(error);
      throw new OperatorError(`Cannot read ${file}: ${cause}.`);
    });
  if (stats.isDirectory()) throw new OperatorError(`${file} is a folder. Name a file in it.`);
  LIMITS.importBytes.check(stats.size);
  return stats.isFile();
}

function progressBar(): (share: number) => void {
  let shown = -1;
  return (share) => {
    const percent = Math.floor(share * 100);
    if (percent !== shown) process.stderr.write(`\r${'█'.repeat(percent / 4).padEnd(25, '░')} ${percent}%`);
    shown = percent;
  };
}

function print(report: Report, isDryRun: boolean): void {
  const { created, updated, unchanged, invalid, errors, accepted, ignoredColumns, transactionId } = report;
  for (const { column, field, sample, isGuess } of report.columns)
    if (field && (isGuess || isDryRun))
      warn(`${column} was read as ${field}${sample === null ? '' : `, as in ${JSON.stringify(sample)}`}.`);
  report.notices.forEach(warn);
  if (ignoredColumns.length > 0)
    warn(`Ignored columns: ${ignoredColumns.join(', ')}. To use one, add --map COLUMN=FIELD.`);
  for (const { count, rows, message } of report.summary)
    if (count > 1) warn(`${grouped(count)} rows are like row ${rows[0]}: ${message}`);
  const shown = accepted ? errors : errors.slice(0, ERRORS_SHOWN);
  for (const { row, message } of shown) warn(row === null ? message : `Row ${row}: ${message}`);
  if (shown.length < errors.length)
    warn(`…and ${grouped(errors.length - shown.length)} more. --json lists them.`);

  const counts = `${grouped(created)} created, ${grouped(updated)} updated, ${grouped(unchanged)} unchanged`;
  if (accepted) {
    const skipped = invalid ? `, ${grouped(invalid)} skipped` : '';
    console.log(`${isDryRun ? 'Dry run, nothing written: ' : ''}${counts}${skipped}.`);
  } else {
    const rows = invalid === 1 ? 'row' : `${grouped(invalid)} rows`;
    warn(`Nothing was imported.${invalid ? ` Mend the ${rows}, or add --skip-invalid.` : ''}`);
  }
  // Scripts read the counts, so those stay alone on stdout.
  if (transactionId) warn(`To take this back: marquee undo ${transactionId}`);
}
