// How much memory a record takes, to read no more of them at once than fit.

import { raw, type Sql } from '../common/sql.js';
import type { Field } from '../fields/field.js';
import { SHORT_VALUE_BYTES } from '../fields/list.js';
import { fieldsOf, type Table } from '../model/kind.js';
import { columnOf } from './columns.js';

/** The longest that a field's rule lets its value be. */
export function mostBytesOfField({ type, max }: Field): number {
  return type.size && max !== undefined ? type.size.most(Number(max)) : SHORT_VALUE_BYTES;
}

export function mostBytesOf(table: Table): number {
  return fieldsOf(table).reduce((sum, field) => sum + mostBytesOfField(field), 0);
}

/** The size of the row `t`. */
export function storedBytesOf(table: Table): Sql {
  const fields = fieldsOf(table);
  const terms = [`${fields.length * SHORT_VALUE_BYTES}::bigint`];
  for (const field of fields) {
    const { size } = field.type;
    if (size && !field.computed) terms.push(`coalesce(${size.stored(columnOf(field))}, 0)`);
  }
  return raw(terms.join(' + '));
}
