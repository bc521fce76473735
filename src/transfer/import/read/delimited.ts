import { CsvError, type Options, parse } from 'csv-parse';
import { parse as parseAll } from 'csv-parse/sync';
import { isBlank, ScientificCell } from '../../../fields/parsing/cells.js';
import { isGuarded } from '../../formulas.js';
import { FileError, type ReadOptions, type Source, type SourceRow } from './rows.js';
import { HEADER_SEARCH, knownColumns, type Line, underHeader } from './table.js';

const DELIMITERS = [',', ';', '\t', '|'];
const LENIENT: Options = {
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  ltrim: true,
  max_record_size: 2 ** 20,
};
/** A quote within a quoted cell, with a backslash before it. A file that doubles its quotes has no such thing. */
const BACKSLASHED = /(?:^|[,;\t|]) *"[^"\r\n]*\\"(?![,;\t|\r\n"]|$)/m;

export function readDelimited(text: AsyncIterable<string>, head: string, reading: ReadOptions): Source {
  const delimiter = findDelimiter(head, reading);
  const rows = underHeader(
    readLines(text, { delimiter, escape: BACKSLASHED.test(head) ? '\\' : '"' }),
    reading,
    (header, below) => {
      const width = header.cells.length;
      // An empty cell past the header is a trailing delimiter if most rows have it. In a few, it is a shifted row.
      const usualLength = below.map(({ cells }) => cells.length).sort((a, b) => a - b)[
        Math.floor((below.length - 1) / 2)
      ];
      const namedWidth = header.cells.findLastIndex((cell) => !isBlank(cell)) + 1;
      return (row: SourceRow): void => {
        const { cells } = row;
        if (cells.length > width && (cells.length !== usualLength || !cells.slice(width).every(isBlank))) {
          row.fault = `The row has ${cells.length} cells, and the header ${width}. Put quotes around any value that holds ${JSON.stringify(delimiter)}.`;
        }
        if (cells.length < namedWidth)
          reading.notice(
            'Some rows have fewer cells than the header. Their last columns were taken as absent.',
          );
        cells.forEach((cell, index) => {
          if (swallowsRows(cell as string, index, width, delimiter)) row.swallowing = index;
          cells[index] = unwrap(cell as string);
        });
      };
    },
  );
  return { rows, hasSemicolons: delimiter === ';' };
}

/** The delimiter under which some line names the most fields. */
function findDelimiter(head: string, reading: ReadOptions): string {
  const lines = head
    .split(/\r\n|\n|\r/)
    .filter((line) => /[^\s,;|]/.test(line))
    .slice(0, HEADER_SEARCH);
  const scores = DELIMITERS.map((delimiter) => {
    const records = lines.flatMap(
      (line) => parseAll(line, { ...LENIENT, delimiter, skip_records_with_error: true }) as string[][],
    );
    // A whole line can look like one header with a remark, so a line that is split counts for more.
    return Math.max(0, ...records.map((cells) => knownColumns(cells, reading) * (cells.length > 1 ? 2 : 1)));
  });
  return DELIMITERS[scores.indexOf(Math.max(...scores))] as string;
}

async function* readLines(text: AsyncIterable<string>, dialect: Options): AsyncGenerator<Line[]> {
  const lines: Line[] = [];
  let number = 0;
  const parser = parse({ ...LENIENT, ...dialect });
  parser.on('data', (cells: string[]) => lines.push({ number: ++number, cells })).on('error', () => {});
  const until = (act: (done: (error?: Error | null) => void) => void): Promise<void> =>
    new Promise((resolve, reject) => act((error) => (error ? reject(error) : setImmediate(resolve))));
  try {
    for await (const piece of text) {
      // Old programs end a file with Ctrl-Z.
      await until((done) => parser.write(piece.endsWith('\x1a') ? piece.slice(0, -1) : piece, done));
      yield lines.splice(0);
    }
    await until((done) => parser.end(done));
    yield lines;
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const row = parser.info.records + 1;
    throw new FileError(
      `Row ${row} opens a quote that is never closed, or is over 1 MB long. Close the quote, or remove it.`,
      row,
    );
  }
}

/** `="007"` is a common way to keep a spreadsheet from dropping zeros. */
function unwrap(cell: string): unknown {
  if (isGuarded(cell)) return cell.slice(1);
  // The parser keeps the quotes of a cell that has spaces after them.
  if (cell.startsWith('"') && /" +$/.test(cell)) return cell.trimEnd().slice(1, -1);
  if (/^\s*\d([.,]\d+)?E\+\d+\s*$/i.test(cell)) return new ScientificCell(cell);
  return cell.startsWith('="') && /^="[^"]*"$/.test(cell) ? cell.slice(2, -1) : cell;
}

/** Whether a cell's lines would complete this row and make further ones, as when two stray quotes pair up. */
function swallowsRows(cell: string, column: number, width: number, delimiter: string): boolean {
  if (width < 2 || !cell.includes('\n')) return false;
  const counts = cell.split('\n').map((line) => line.split(delimiter).length - 1);
  return counts[0] === width - 1 - column && counts.slice(1).some((count) => count > 0 || column === 0);
}
