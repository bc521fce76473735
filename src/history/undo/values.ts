// How the logged values of a change `c` become those of today's columns.

import { raw, type Sql, sql } from '../../common/sql.js';
import { literal, quoted } from '../../database/model/names.js';
import { castOfTexts } from '../../fields/conversion.js';
import type { Field } from '../../fields/field.js';
import { ID } from '../../fields/id.js';
import type { Kind } from '../../model/kind.js';
import { tableOf } from '../../records/columns.js';
import type { Column, FieldColumn } from './plan.js';

type Named = Pick<Column, 'name'>;

export function stored({ name }: Named, alias = 't'): Sql {
  return raw(`${alias}.${quoted(name)}`);
}

/** As JSON. It is SQL's null if the change does not hold the column. */
export function logged({ name }: Named, side: 'before' | 'after' = 'before'): Sql {
  return raw(`(c.${side} -> ${literal(name)})`);
}

/** Holds if undoing the change writes this column. */
export function isWritten(column: Named): Sql {
  return sql`(c.action = 'DELETED' OR ${logged(column)} IS NOT NULL)`;
}

/** A logged id, or a list of them, as a list. */
export const asTexts = ID.historyTexts;

function converted({ type }: Field, json: Sql): Sql {
  return sql`(${type.historyTexts(json)})${raw(castOfTexts(type))}`;
}

/** The value that a column gets back, or `otherwise` if the change does not hold it. It is sound only for valid values. */
export function restored(kind: Kind, column: Column | FieldColumn, otherwise = raw(column.initial)): Sql {
  const { name, initial, isNullable } = column;
  const value =
    'field' in column
      ? converted(column.field, logged(column))
      : sql`(jsonb_populate_record(NULL::${tableOf(kind)}, jsonb_build_object(${raw(literal(name))}, ${logged(column)}))).${raw(quoted(name))}`;
  const filled = isNullable ? value : sql`coalesce(${value}, ${raw(initial)})`;
  return sql`(CASE WHEN ${logged(column)} IS NULL THEN ${otherwise} ELSE ${filled} END)`;
}
