import { allOf, anyOf, commas, raw, type Sql, sql } from '../../common/sql.js';
import type { ValueType } from '../../fields/field-type.js';
import { type Context, requireScope } from '../../graphql/context.js';
import { fieldNamed, type Kind, type TableField } from '../../model/kind.js';
import { columnOf, parameter } from '../columns.js';

export interface Order {
  field: string;
  direction?: 'ASC' | 'DESC' | null;
}

export interface SortKey {
  /** The property of a row that holds its value. */
  name: string;
  column: Sql;
  type: ValueType;
  nullable: boolean;
  descending: boolean;
}

export type Direction = 'forward' | 'backward';

export function isSortable({ name, type, computed }: TableField): boolean {
  return name === 'id' || (type.isSortable && !computed);
}

/** The keys that order a list fully: the given ones, then the id. */
export function sortKeys(context: Context, kind: Kind, orderBy: readonly Order[]): SortKey[] {
  const orders = orderBy.length > 0 ? orderBy : [{ field: 'createdAt' }];
  // Ids grow with time, so "newest first" stays true within one millisecond.
  const last = orders.at(-1) as Order;
  const tieBreak: Order = { field: 'id', direction: last.field === 'createdAt' ? last.direction : 'ASC' };
  const keys: SortKey[] = [];
  for (const { field: name, direction } of [...orders, tieBreak]) {
    const field = fieldNamed(kind, name);
    requireScope(context, field.scope);
    context.reads.field(kind, name);
    if (keys.some((key) => key.name === name || key.name === 'id')) continue;
    const { type, nullable } = field;
    keys.push({ name, column: raw(columnOf(field)), type, nullable, descending: direction === 'DESC' });
  }
  return keys;
}

/** Whether these keys are the default order or its reverse. */
export function isByAge([first, second]: readonly SortKey[]): boolean {
  return first?.name === 'createdAt' && second?.name === 'id' && first.descending === second.descending;
}

export function orderClause(keys: readonly SortKey[], direction: Direction): Sql {
  const nulls = direction === 'forward' ? ' NULLS LAST' : ' NULLS FIRST';
  // A needless NULLS clause would keep an index from being read backward.
  return commas(
    keys.map(
      (key) =>
        sql`${key.column} ${raw((rises(key, direction) ? 'ASC' : 'DESC') + (key.nullable ? nulls : ''))}`,
    ),
  );
}

function rises(key: SortKey, direction: Direction): boolean {
  return key.descending === (direction === 'backward');
}

/** Matches the rows that come past the one with these sort values, and is never NULL. */
export function beyond(keys: readonly SortKey[], values: readonly unknown[], direction: Direction): Sql {
  const key = keys[0] as SortKey;
  const sign = rises(key, direction) ? '>' : '<';
  // Keys that run one way and hold no nulls compare as one row, which an index can seek to.
  if (keys.every((each) => !each.nullable && each.descending === key.descending)) {
    // The planner judges a row by its first value, and so amid ties expects no rows. Subselects hide the values.
    const bounds = keys.map((each, index) => sql`(SELECT ${parameter(each.type, values[index])})`);
    return sql`(${commas(keys.map((each) => each.column))}) ${raw(sign)} (${commas(bounds)})`;
  }
  const winsTie = beyond(keys.slice(1), values.slice(1), direction);
  const isNull = sql`${key.column} IS NULL`;
  const isPresent = sql`${key.column} IS NOT NULL`;
  if (values[0] === null)
    return direction === 'forward' ? allOf([isNull, winsTie]) : anyOf([isPresent, winsTie]);

  const bound = parameter(key.type, values[0]);
  const isPast = allOf([
    sql`${key.column} ${raw(`${sign}=`)} ${bound}`,
    anyOf([sql`${key.column} <> ${bound}`, winsTie]),
  ]);
  if (!key.nullable) return isPast;
  return direction === 'forward' ? anyOf([isNull, isPast]) : allOf([isPresent, isPast]);
}
