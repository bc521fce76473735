// What a cell holds as text, whichever format it came from.
import { NumberCell, ScientificCell } from '../../transfer/import/read/rows.js';

/** Spreadsheets keep this many digits of a number. */
const PRECISION = 15;

export const rounded = (value: number): string => String(Number(value.toPrecision(PRECISION)));

export function textOf(cell: unknown): string | undefined {
  if (cell instanceof ScientificCell) return cell.text;
  if (cell instanceof NumberCell) return cell.date ?? cell.look.shown?.() ?? rounded(cell.value);
  return typeof cell === 'object' || cell === undefined ? undefined : String(cell);
}

export function isShortened(cell: unknown): boolean {
  return cell instanceof NumberCell
    ? Math.abs(cell.value) >= 10 ** PRECISION
    : cell instanceof ScientificCell;
}
