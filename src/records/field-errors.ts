import type { GraphQLError } from 'graphql';
import type { FieldError } from '../fields/validation-issue.js';
import { clientError } from '../graphql/errors.js';

const FIELDS_NAMED = 10;

/** The one error that lists every bad field. */
export function badInput(fieldErrors: readonly FieldError[]): GraphQLError {
  const fields = [...new Set(fieldErrors.map((error) => error.field))];
  const count = fields.length === 1 ? '1 field is' : `${fields.length} fields are`;
  const names = fields.slice(0, FIELDS_NAMED).join(', ') + (fields.length > FIELDS_NAMED ? ' and more' : '');
  return clientError('BAD_USER_INPUT', `${count} invalid: ${names}.`, { fieldErrors });
}

export function throwIfAny(fieldErrors: readonly FieldError[]): void {
  if (fieldErrors.length > 0) throw badInput(fieldErrors);
}
