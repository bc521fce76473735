import { stringify } from 'csv-stringify/sync';
import type { Field } from '../../fields/field.js';
import type { Values } from '../../model/kind.js';
import { DECIMAL } from '../../model/value-types.js';
import { guard } from '../formulas.js';

export interface Sheet {
  name: string;
  /** A list of parts, and a relation, have no field. */
  columns: { name: string; field?: Field }[];
  batches: AsyncIterable<Values[]>;
}

/** A value as one cell. Tags are joined by commas where that reads back the same, and other lists are JSON. */
export function cellText(value: unknown, field?: Field): string {
  if (!Array.isArray(value)) return String(value ?? '');
  // An empty cell would read back as the default.
  if (value.length === 0 && (field?.default as unknown[] | undefined)?.length) return '[]';
  return value.every((each) => typeof each === 'string' && !/[,;|\n]|:::|^[["*]/.test(each))
    ? value.join(', ')
    : JSON.stringify(value);
}

/** A negative number is no formula, and stays a number. */
function delimitedCell(value: unknown, field?: Field): string {
  const text = cellText(value, field);
  return typeof value === 'number' || field?.type === DECIMAL ? text : guard(text);
}

export async function* writeDelimited(
  { columns, batches }: Sheet,
  delimiter: string,
): AsyncGenerator<string> {
  // Every other delimiter and line end is quoted too, or a spreadsheet set to it would find a new cell to run.
  const options = { delimiter, record_delimiter: '\r\n', quoted_match: /[,;\t\r\n]/ };
  // The byte-order mark tells Excel that this is UTF-8.
  yield `\ufeff${stringify([columns.map(({ name }) => name)], options)}`;
  for await (const rows of batches) {
    yield stringify(
      rows.map((row) => columns.map(({ name, field }) => delimitedCell(row[name], field))),
      options,
    );
  }
}

function jsonOf({ columns }: Sheet, row: Values): string {
  return JSON.stringify(Object.fromEntries(columns.map(({ name }) => [name, row[name]])));
}

export async function* writeJson(sheet: Sheet): AsyncGenerator<string> {
  let before = '[\n';
  for await (const rows of sheet.batches) {
    yield before + rows.map((row) => jsonOf(sheet, row)).join(',\n');
    before = ',\n';
  }
  yield before === '[\n' ? '[]\n' : '\n]\n';
}

export async function* writeJsonLines(sheet: Sheet): AsyncGenerator<string> {
  for await (const rows of sheet.batches) yield rows.map((row) => `${jsonOf(sheet, row)}\n`).join('');
}
