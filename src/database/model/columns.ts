// How a stored field is kept in its column, and how its values pass into another type.

import { castOfTexts, textsOf } from '../../fields/conversion.js';
import type { Field } from '../../fields/field.js';
import { makeField } from '../../fields/make-field.js';
import { literal, quoted } from './names.js';
import type { StoredField } from './stored-schema.js';

export function fieldOf({ declared, name, isDisplayName }: StoredField): Field {
  return makeField(declared, { kindName: '', name, isDisplayName });
}

export function columnType(field: StoredField): string {
  return fieldOf(field).type.columnType;
}

export function defaultOf(field: StoredField): string | undefined {
  const { type, default: initial } = fieldOf(field);
  if (initial === undefined) return undefined;
  const value = type.entry
    ? `ARRAY[${(initial as string[]).map(literal).join(', ')}]`
    : literal(type.toText(initial));
  return `${value}::${type.postgres}`;
}

export function storedTexts(field: StoredField): string {
  return textsOf(fieldOf(field).type, quoted(field.column));
}

/** The value that a row has in the type of `after`. It is sound only for rows that have been found to fit. */
export function converted(before: StoredField, after: StoredField): string {
  const [from, to] = [fieldOf(before).type, fieldOf(after).type];
  if (from.postgres === to.postgres) return quoted(before.column);
  return `(${storedTexts(before)})${castOfTexts(to)}`;
}

/** Holds for a value that a required field may not have. */
export function isEmpty(field: StoredField, value: string): string {
  return fieldOf(field).type.entry ? `coalesce(cardinality(${value}), 0) = 0` : `${value} IS NULL`;
}

/** Whether rows that have no value must be given the field's default. */
export function needsFilling(before: StoredField, after: StoredField): boolean {
  const [was, is] = [fieldOf(before), fieldOf(after)];
  if (is.default === undefined) return false;
  return was.default === undefined || (mustHaveValue(after) && !mustHaveValue(before));
}

/** Whether the database refuses a row in which the field is empty. A list may be empty despite its default. */
export function mustHaveValue(field: StoredField): boolean {
  const { type, default: initial } = fieldOf(field);
  return (field.isInUse && Boolean(field.declared.required)) || (!type.entry && initial !== undefined);
}
