// Lines in and around a table that are none of its rows.

import { isBlank, NumberCell } from '../../../fields/parsing/cells.js';
import type { ReadOptions } from './rows.js';
import type { Line } from './table.js';

const FENCE = /^\s*(```|~~~)\w*\s*$/;
const RULE = /^\s*:?-{3,}:?\s*$/;
const TOTAL = /^\s*((grand |sub)?totals?|sum|summe|gesamt|totale|totaal)\s*:?\s*$/i;

const isAmount = (cell: unknown): boolean =>
  cell instanceof NumberCell || /^\W*[\d.,' ]+\W*$/.test(String(cell));

function isTotal({ cells }: Line): boolean {
  const at = cells.findIndex((cell) => !isBlank(cell));
  const label = cells[at];
  return (
    cells.length > 1 &&
    typeof label === 'string' &&
    TOTAL.test(label) &&
    cells.slice(at + 1).every((cell) => isBlank(cell) || isAmount(cell))
  );
}

/** Leaves out Markdown around a table, and totals at its end. A row "Total" that has others after it is a record. */
export async function* trimmed(
  batches: AsyncIterable<Line[]>,
  { notice }: ReadOptions,
): AsyncGenerator<Line[]> {
  const totals: Line[] = [];
  let [kept, isFenced, isOver] = [0, false, false];
  for await (const lines of batches) {
    const rows: Line[] = [];
    for (const line of lines) {
      const { cells } = line;
      if (isOver || cells.every(isBlank)) continue;
      const isFence = cells.length === 1 && FENCE.test(String(cells[0]));
      if (
        isFence ||
        (kept < 5 && cells.length > 1 && cells.every((cell) => isBlank(cell) || RULE.test(String(cell))))
      ) {
        notice('The Markdown around the table was left out.');
        isOver = isFence && isFenced;
        isFenced ||= isFence;
      } else if (kept > 1 && isTotal(line)) totals.push(line);
      else {
        rows.push(...totals.splice(0), line);
        kept += 1;
      }
    }
    yield rows;
  }
  for (const { number } of totals) notice(`Row ${number} is a total, and was left out.`);
}
