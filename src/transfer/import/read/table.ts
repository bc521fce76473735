// What CSV and xlsx share: finding the header, and lining the cells up under it.
import { FileFault, isBlank, type Reading, type SourceRow } from './rows.js';

export interface Line {
  number: number;
  cells: unknown[];
}

/** How many lines are looked at for a header. */
export const HEADER_SEARCH = 50;

export function knownColumns(cells: unknown[], { isKnownColumn }: Reading): number {
  return new Set(cells.filter((cell) => typeof cell === 'string' && isKnownColumn(cell))).size;
}

/** The first line that names the most fields. */
export function findHeader(lines: Line[], reading: Reading): Line {
  const filled = lines.filter(({ cells }) => !cells.every(isBlank)).slice(0, HEADER_SEARCH);
  if (filled.length === 0) throw new FileFault('The file is empty.');
  const header = filled.reduce((best, line) =>
    knownColumns(line.cells, reading) > knownColumns(best.cells, reading) ? line : best,
  );
  if (knownColumns(header.cells, reading) === 0) {
    const found = JSON.stringify(
      header.cells
        .filter((cell) => typeof cell === 'string')
        .join(', ')
        .slice(0, 200),
    );
    throw new FileFault(
      `No column is named after a field: row ${header.number} has ${found}. Add a header, or use --map COLUMN=FIELD.`,
      header.number,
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
  reading: Reading,
  shaper: (header: Line, below: Line[]) => (row: SourceRow) => void,
): AsyncGenerator<SourceRow[]> {
  let toRows: ((lines: Line[]) => SourceRow[]) | undefined;
  let waiting: Line[] = [];

  function start(): (lines: Line[]) => SourceRow[] {
    const header = findHeader(waiting, reading);
    const isData = ({ number, cells }: Line): boolean =>
      number > header.number &&
      !cells.every(isBlank) &&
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

  for await (const lines of batches) {
    waiting = waiting.concat(lines.filter(({ cells }) => !cells.every(isBlank)));
    if (!toRows && waiting.length < HEADER_SEARCH) continue;
    toRows ??= start();
    yield toRows(waiting.splice(0));
  }
  yield (toRows ?? start())(waiting);
}
