// How a remembered field is kept in its column, and how its values pass into another type.

import type { Field } from '../../fields/field.js';
import { makeField } from '../../model/field-types.js';
import { literal, quoted } from './names.js';
import type { StoredField } from './stored-schema.js';

const EXACT_TYPES: Record<string, string> = {
  text: 'text COLLATE "und-x-icu"',
  numeric: 'numeric(19, 4)',
  timestamptz: 'timestamptz(3)',
};

export function rulesOf({ declared, name, isDisplayName }: StoredField): Field {
  return makeField(declared, { kindName: '', name, isDisplayName });
}

export function columnType(field: StoredField): string {
  const { postgres } = rulesOf(field).type;
  return field.target ? `${postgres} COLLATE "C"` : (EXACT_TYPES[postgres] ?? postgres);
}

export function defaultOf(field: StoredField): string | undefined {
  const { type, default: initial } = rulesOf(field);
  if (initial === undefined) return undefined;
  const value = Array.isArray(initial)
    ? `ARRAY[${initial.map(literal).join(', ')}]`
    : literal(String(initial));
  return `${value}::${type.postgres}`;
}

/** A column's value as clients read it, in a list of text: the form through which any type can become any other. */
export function textsOf(field: StoredField): string {
  const { type } = rulesOf(field);
  const column = quoted(field.column);
  if (type.entry) return `coalesce(${column}, '{}')`;
  const text = type.postgres === 'float8' ? floatText(column) : `(${type.select(column)})::text`;
  return `array_remove(ARRAY[${text}], NULL)`;
}

/** As JSON spells a number. PostgreSQL alone would write 5e-05 and 1e+15. */
function floatText(column: string): string {
  return `CASE WHEN ${column} = 0 OR abs(${column}) >= 1e-6 AND abs(${column}) < 1e21
    THEN ${column}::text::numeric::text ELSE replace(${column}::text, 'e-0', 'e-') END`;
}

/** The value that a row has in the type of `after`. It is sound only for rows that have been found to fit. */
export function converted(before: StoredField, after: StoredField): string {
  const [from, to] = [rulesOf(before).type, rulesOf(after).type];
  if (from.postgres === to.postgres) return quoted(before.column);
  if (to.entry) return textsOf(before);
  // By way of numeric, "2.00" is an integer too.
  return `(${textsOf(before)})[1]${to.postgres === 'integer' ? '::numeric' : ''}::${to.postgres}`;
}

/** Holds for a value that a required field may not have. */
export function isEmpty(field: StoredField, value: string): string {
  return rulesOf(field).type.entry ? `coalesce(cardinality(${value}), 0) = 0` : `${value} IS NULL`;
}

/** Whether rows that have no value must be given the field's default. */
export function needsFilling(before: StoredField, after: StoredField): boolean {
  const [was, is] = [rulesOf(before), rulesOf(after)];
  if (is.default === undefined) return false;
  return was.default === undefined || (mustHaveValue(after) && !mustHaveValue(before));
}

/** Whether the database refuses a row in which the field is empty. A list may be empty despite its default. */
export function mustHaveValue(field: StoredField): boolean {
  const { type, default: initial } = rulesOf(field);
  return (field.isInUse && Boolean(field.declared.required)) || (!type.entry && initial !== undefined);
}
