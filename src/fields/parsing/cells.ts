// What a file's cell can hold, whichever format it came from.

import { parseJson } from '../../common/json.js';
import { invalid, type ValidationIssue } from '../errors.js';
import type { Field } from '../field.js';
import type { DateOrder } from './dates.js';
import type { DecimalMark } from './numbers.js';

/** What a type of field may need, to read a cell. */
export interface CellContext {
  name: string;
  field: Field;
  options: { decimal?: DecimalMark; dateOrder?: DateOrder; earliestYear?: number };
  /** Whether the cell is a value in a JSON file. In any other file, a string may be the text of any value. */
  isJson: boolean;
  /** Whether the file is likely to come from a place that writes decimal commas. */
  hasSemicolons: boolean;
  /** The units that the field is kept in, which may follow a number. */
  units?: readonly string[];
  /** Those of these conventions that other cells of the file can only be read by. */
  shown<Convention extends string>(conventions: Convention[]): Convention[];
  /** Takes something that the user should know of how the file was read. */
  notice(text: string): void;
}

/** What a cell's format says of its number. */
export interface NumberFormat {
  moment?: string;
  shown?(): string;
  currency?: string;
  /** Set if it shows another number than it holds, as 25% is held as 0.25. */
  scale?: 'a percentage' | 'a time';
}

/** A cell that a spreadsheet holds as a number. */
export class NumberCell {
  constructor(
    readonly value: number,
    readonly format: NumberFormat = {},
  ) {}

  get date(): string | undefined {
    return this.format.moment?.slice(0, 10);
  }
}

/** A CSV cell such as `4.41E+11`, which is how a spreadsheet saves a number that it has shortened. */
export class ScientificCell {
  constructor(readonly text: string) {}
}

/** A number in a JSON file that may have more digits than a float holds. */
export class LongNumber {
  constructor(readonly text: string) {}
}

/** A cell that has no usable value, such as `#REF!`. */
export class BrokenCell {
  constructor(readonly reason: string) {}
}

/** Spreadsheets keep this many digits of a number. */
const PRECISION = 15;

export const rounded = (value: number): string => String(Number(value.toPrecision(PRECISION)));

export function textOf(cell: unknown): string | undefined {
  if (cell instanceof ScientificCell || cell instanceof LongNumber) return cell.text;
  if (cell instanceof NumberCell) return cell.date ?? cell.format.shown?.() ?? rounded(cell.value);
  return typeof cell === 'object' || cell === undefined ? undefined : String(cell);
}

/** As `textOf`, but it also spells out a list or an object. */
export function writtenForm(cell: unknown): string {
  try {
    return (textOf(cell) ?? JSON.stringify(cell)).trim();
  } catch {
    // It is nested too deeply for that. Its field's rule will refuse it.
    return '…';
  }
}

export function isShortened(cell: unknown): boolean {
  return cell instanceof NumberCell
    ? Math.abs(cell.value) >= 10 ** PRECISION
    : cell instanceof ScientificCell;
}

export function isBlank(cell: unknown): boolean {
  return cell === undefined || cell === null || (typeof cell === 'string' && cell.trim() === '');
}

export function meansNoValue(text: string): boolean {
  return /^(null|n\/?a|none|nan|unknown|\\N|[-–—])$/i.test(text.trim());
}

/** A list, or the JSON text of one. */
export function readList(cell: unknown): unknown[] | undefined {
  const list = Array.isArray(cell) ? cell : parseJson(textOf(cell) ?? '');
  return Array.isArray(list) ? list : undefined;
}

export const quoted = (text: string): string => JSON.stringify(text.slice(0, 60));

export function unreadable(text: string, expected: string): ValidationIssue {
  return invalid(`must be ${expected}, not ${quoted(text.trim())}`);
}
