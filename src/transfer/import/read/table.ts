// What CSV and xlsx share: finding the header, and lining the cells up under it.

import { isBlank } from '../../../fields/parsing/cells.js';
import { trimmed } from './non-data-lines.js';
import { FileError, type ReadOptions, type SourceRow } from './rows.js';

export interface Line {
  number: number;
  cells: unknown[];
}

/** How many lines are looked at for a header. */
export const HEADER_SEARCH = 50;

export function knownColumns(cells: unknown[], { isKnownColumn }: ReadOptions): number {
  return new Set(cells.filter((cell) => typeof cell === 'string' && isKnownColumn(cell))).size;
}

const widthOf = ({ cells }: Line): number => cells.filter((cell) => !isBlank(cell)).length;

/** One field's name among the values of a table does not make their row its header. */
function isHeader(line: Line, lines: Line[], reading: ReadOptions): boolean {
  const known = knownColumns(line.cells, reading);
  const above = lines.slice(0, lines.indexOf(line));
  if (known !== 1 || above.length === 0) return known > 0;
  return (
    line !== lines.at(-1) && (widthOf(line) === 1 || above.every((other) => widthOf(other) < widthOf(line)))
  );
}

/** The first line that names the most fields. */
function findHeader(lines: Line[], reading: ReadOptions): Line {
  const filled = lines.filter(({ cells }) => !cells.every(isBlank)).slice(0, HEADER_SEARCH);
  if (filled.length === 0) throw new FileError('The file is empty.');
  const counts = filled.map(({ cells }) => knownColumns(cells, reading));
  const header = filled[counts.indexOf(Math.max(...counts))] as Line;
  if (!isHeader(header, filled, reading)) {
    const first = filled.find((line) => widthOf(line) >= widthOf(header)) as Line;
    const found = JSON.stringify(
      first.cells
        .filter((cell) => typeof cell === 'string')
        .join(', ')
        .slice(0, 200),
    );
    throw new FileError(
      `No column is named after a field: row ${first.number} has ${found}. Add a header, or use --map COLUMN=FIELD.`,
      first.number,
    );
  }
  if (header !== filled[0])
    reading.notice(`The header is in row ${header.number}. The rows above it were left out.`);
  return header;
}

export function columnLetters(index: number): string {
  return (
    (index >= 26 ? columnLetters(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26))
  );
}

/** Turns lines into rows. `shape` may pad a row, or find fault with it; it also gets the first lines under the header. */
export async function* underHeader(
  batches: AsyncIterable<Line[]>,
  reading: ReadOptions,
  shaper: (header: Line, below: Line[]) => (row: SourceRow) => void,
): AsyncGenerator<SourceRow[]> {
  let toRows: ((lines: Line[]) => SourceRow[]) | undefined;
  let waiting: Line[] = [];

  function start(): (lines: Line[]) => SourceRow[] {
    const header = findHeader(waiting, reading);
    const isData = ({ number, cells }: Line): boolean =>
      number > header.number &&
      !(cells.length > 1 && header.cells.every((name, index) => cells[index] === name));
    const columns = Array.from(header.cells, (cell) => (typeof cell === 'string' ? cell.trim() : ''));
    const shape = shaper(header, waiting.filter(isData));
    return (lines) =>
      lines.filter(isData).map((line) => {
        const row = { ...line, columns };
        shape(row);
        return row;
      });
  }

  for await (const lines of trimmed(batches, reading)) {
    waiting = waiting.concat(lines);
    if (!toRows && waiting.length < HEADER_SEARCH) continue;
    toRows ??= start();
    yield toRows(waiting.splice(0));
  }
  yield (toRows ?? start())(waiting);
}
