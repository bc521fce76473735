// How much memory a record takes, to read no more of them at once than fit.

import { raw, type Sql } from '../common/sql.js';
import type { Field, Fields } from '../fields/field.js';
import { SHORT_VALUE_BYTES } from '../fields/list.js';
import { columnOf } from './columns.js';

/** The longest that a field's rule lets its value be. */
export function mostBytesOfField({ type, max }: Field): number {
  return type.size && max !== undefined ? type.size.most(Number(max)) : SHORT_VALUE_BYTES;
}

export function mostBytesOf(fields: Fields): number {
  return Object.values(fields).reduce((sum, field) => sum + mostBytesOfField(field), 0);
}

/** The size of the row `t`. */
export function storedBytesOf(fields: Fields): Sql {
  const terms = [`${Object.keys(fields).length * SHORT_VALUE_BYTES}::bigint`];
  for (const [name, field] of Object.entries(fields)) {
    const { size } = field.type;
    if (size && !field.computed) terms.push(`coalesce(${size.stored(columnOf(name, field))}, 0)`);
  }
  return raw(terms.join(' + '));
}
