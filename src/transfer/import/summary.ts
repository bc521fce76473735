// Makes a long list of errors readable.

import { getOrCreate } from '../../common/collections.js';
import { isRequired } from '../../fields/field.js';
import type { Kind } from '../../model/kind.js';
import type { ColumnUse } from './columns/columns.js';
import type { RowError } from './row-errors.js';

/** Errors that differ only in their rows and their values. */
export interface ErrorGroup extends Omit<RowError, 'row'> {
  count: number;
  /** The first few. `message` is that of the first. */
  rows: number[];
}

const ROWS_NAMED = 5;

/** The largest group first. */
export function groupErrors(errors: readonly RowError[]): ErrorGroup[] {
  const groups = new Map<string, ErrorGroup>();
  for (const { row, ...error } of errors) {
    const key = `${error.field} ${error.code} ${error.message.replace(/"(?:[^"\\]|\\.)*"|\d[\d.,-]*/g, '')}`;
    const group = getOrCreate(groups, key, () => ({ ...error, count: 0, rows: [] }));
    group.count += 1;
    if (row !== null && group.rows.length < ROWS_NAMED) group.rows.push(row);
  }
  return [...groups.values()].sort((a, b) => b.count - a.count);
}

/** Says once that the file lacks a required column, in place of saying so for each row. */
export function withMissingColumns(
  kind: Kind,
  errors: readonly RowError[],
  uses: readonly ColumnUse[],
): RowError[] {
  const fed = uses.flatMap(({ field }) => (field ? [field, kind.relations[field]?.field] : []));
  const missing = new Set<string>();
  const others = errors.filter(({ field: name, code }) => {
    const field = name && code === 'REQUIRED' && !fed.includes(name) && kind.fields[name];
    return !(field && isRequired(field) && missing.add(name));
  });
  const lacks = (field: string): RowError => ({
    row: null,
    field,
    code: 'REQUIRED',
    message: `The file has no column for ${field}, which a new ${kind.noun} needs. Add one, or use --map COLUMN=${field} or --default ${field}=VALUE.`,
  });
  return [...[...missing].map(lacks), ...others];
}
