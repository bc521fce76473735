import type { GraphQLError } from 'graphql';
import { clientError } from '../common/client-error.js';
import { capitalized, inWords } from '../common/words.js';
export const FIELD_ERROR_CODES = {
  REQUIRED: { description: 'The value is missing, null or empty.' },
  TOO_LONG: { description: 'The text or list is longer than `params.max`.' },
  TOO_SMALL: { description: 'The number is below `params.min`, or not above `params.above`.' },
  TOO_BIG: { description: 'The number is above `params.max`.' },
  INVALID: { description: 'The value has the wrong type or form.' },
  DUPLICATE: { description: 'Another record has this value.' },
  NOT_FOUND: { description: 'No record of the right kind has this id.' },
  OPTED_OUT: { description: 'The recipient has asked for no more messages.' },
};

export type FieldErrorCode = keyof typeof FIELD_ERROR_CODES;
export type Path = readonly (string | number)[];

export interface FieldError {
  field: string;
  path: Path;
  code: FieldErrorCode;
  message: string;
  params?: Record<string, unknown>;
}

/** A form has fields for what these arguments hold, and none for the arguments themselves. */
const INPUT_ARGUMENTS = ['input', 'inputs', 'updates', 'changes'];

/** What is wrong with a value, before it is known which field holds it. */
export class ValidationIssue {
  constructor(
    readonly code: FieldErrorCode,
    /** Follows the field's name: "is required". */
    readonly reason: string,
    readonly params?: Record<string, unknown>,
  ) {}

  at(path: Path, label: string = labelOf(path)): FieldError {
    const { code, reason, params } = this;
    const isWithinInput = INPUT_ARGUMENTS.includes(String(path[0])) && path.length > 1;
    const field = isWithinInput ? path.slice(1).join('.') : String(path[0]);
    return { field, path, code, message: `${label} ${reason}.`, ...(params && { params }) };
  }

  /** As `at`, but a value with a structure may have an error in each of its parts. */
  allAt(path: Path): FieldError[] {
    return [this.at(path)];
  }
}

export const REQUIRED = new ValidationIssue('REQUIRED', 'is required');
export const UNSTORABLE_TEXT = new ValidationIssue(
  'INVALID',
  'cannot contain a NUL or half of a surrogate pair',
);

export function invalid(reason: string, params?: Record<string, unknown>): ValidationIssue {
  return new ValidationIssue('INVALID', reason, params);
}

/** `releaseDate` reads as "Release date". */
export function labelOf(path: Path): string {
  const name = path.findLast((step) => typeof step === 'string') ?? 'value';
  if (name === 'sku') return 'SKU';
  return capitalized(inWords(name));
}

const FIELDS_NAMED = 10;

/** The one error that lists every bad field. */
export function badInput(fieldErrors: readonly FieldError[]): GraphQLError {
  const fields = [...new Set(fieldErrors.map((error) => error.field))];
  const count = fields.length === 1 ? '1 field is' : `${fields.length} fields are`;
  const names = fields.slice(0, FIELDS_NAMED).join(', ') + (fields.length > FIELDS_NAMED ? ' and more' : '');
  return clientError('BAD_USER_INPUT', `${count} invalid: ${names}.`, { fieldErrors });
}

export function badArgument(name: string, issue: ValidationIssue, label?: string): GraphQLError {
  return badInput([issue.at([name], label)]);
}

export function throwIfAny(fieldErrors: readonly FieldError[]): void {
  if (fieldErrors.length > 0) throw badInput(fieldErrors);
}
