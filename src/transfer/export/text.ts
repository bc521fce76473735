import { stringify } from 'csv-stringify/sync';
import type { Field } from '../../fields/field.js';
import { listToCell } from '../../fields/list.js';
import type { TableField, Values } from '../../model/kind.js';
import { guard } from '../formulas.js';

export interface Sheet {
  name: string;
  /** A list of parts, and a relation, have no field. */
  columns: { name: string; field?: TableField }[];
  batches: AsyncIterable<Values[]>;
}

/** A value as one cell. One with no field is a name, a list of names, or a list of parts. */
export function cellText(value: unknown, field?: Field): string {
  if (value === null || value === undefined) return '';
  if (field) return field.type.toCell(value, field);
  return Array.isArray(value) ? listToCell(value) : String(value);
}

/** A negative number is no formula, and stays a number. */
function delimitedCell(value: unknown, field?: Field): string {
  const text = cellText(value, field);
  return field?.type.cellFormat === 'number' ? text : guard(text);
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
