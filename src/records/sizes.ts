// How much memory a record takes, to read no more of them at once than fit.

import { raw, type Sql } from '../common/sql.js';
import type { Field, Fields } from '../fields/field.js';
import { TEXT } from '../model/value-types.js';
import { columnOf } from './columns.js';

/** Enough for a number, a time, an id or a tag. */
const SHORT_VALUE_BYTES = 100;

/** The longest that a field's rule lets its value be. */
export function mostBytesOfField({ type, max }: Field): number {
  if (type.entry) return Number(max ?? 1) * SHORT_VALUE_BYTES;
  return type === TEXT && max !== undefined ? Number(max) : SHORT_VALUE_BYTES;
}

export function mostBytesOf(fields: Fields): number {
  return Object.values(fields).reduce((sum, field) => sum + mostBytesOfField(field), 0);
}

/** The size of the row `t`. PostgreSQL knows a long text's length without reading it. */
export function storedBytesOf(fields: Fields): Sql {
  const terms = [`${Object.keys(fields).length * SHORT_VALUE_BYTES}::bigint`];
  for (const [name, field] of Object.entries(fields)) {
    const column = columnOf(name, field);
    if (field.computed) continue;
    if (field.type.entry) terms.push(`coalesce(cardinality(${column}), 0) * ${SHORT_VALUE_BYTES}`);
    else if (field.type === TEXT) terms.push(`coalesce(octet_length(${column}), 0)`);
  }
  return raw(terms.join(' + '));
}
