// The conditions that an expression's parts stand for.

import { type Sql, sql } from '../../../common/sql.js';
import type { Literal, ValueType } from '../../../fields/field-type.js';
import type { ColumnTest, Operator } from '../../../fields/operators.js';
import { listParameter, parameter } from '../../columns.js';
import type { Where } from '../where.js';
import { FilterSyntaxError } from './tokens.js';

/** What stands on the left of a comparison: a field, or a function of one. */
export interface Subject {
  type: ValueType;
  /** Works it out from the field's column, unless it is the plain field. */
  derive?(column: Sql): Sql;
  /** Nests a filter on the field under the field's path. */
  wrap(filter: Where): Where;
}

/** Applies one of the operators of `where`. */
export function condition({ type, derive, wrap }: Subject, name: string, value: unknown): Where {
  if (!derive) return wrap({ [name]: value });
  const { test, negated, takesList } = type.operators[name] as Operator;
  const operand = takesList ? listParameter(type, value as unknown[]) : parameter(type, value);
  const passes: ColumnTest = (column) =>
    sql`(${test(derive(column), operand)}) ${negated ? sql`IS NOT TRUE` : sql`IS TRUE`}`;
  return wrap({ passes });
}

export function comparison(subject: Subject, name: string, { value, isAbove }: Literal): Where {
  if (!isAbove) return condition(subject, name, value);
  if (name === 'eq' || name === 'ne') return condition(subject, name === 'eq' ? 'in' : 'notIn', []);
  return condition(subject, name.startsWith('lt') ? 'lte' : 'gt', value);
}

/**
 * Turns a condition on one tag into one on a list of tags: that some tag meets it, or with `isMissed`, that
 * some tag does not. Each test stays a condition of its own, so that the limits count it.
 */
export function someTag(where: Where, isMissed: boolean, wrap: Subject['wrap'], position: number): Where {
  const { not, and, or, passes } = where as { not?: Where; and?: Where[]; or?: Where[]; passes?: ColumnTest };
  if (not) return someTag(not, !isMissed, wrap, position);
  const [alternatives, together] = isMissed ? [and, or] : [or, and];
  if (alternatives) return { or: alternatives.map((part) => someTag(part, isMissed, wrap, position)) };
  if (together?.length) {
    const message = 'tests of a tag can be joined only by or within any, and only by and within all';
    throw new FilterSyntaxError(message, position);
  }
  const test = passes?.(sql`tag`) ?? (or ? sql`FALSE` : sql`TRUE`);
  const exists: ColumnTest = (tags) =>
    sql`EXISTS (SELECT FROM unnest(${tags}) tag WHERE ${isMissed ? sql`NOT (${test})` : test})`;
  return wrap({ passes: exists });
}
