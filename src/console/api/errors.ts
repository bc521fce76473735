import type { CombinedError } from 'urql';
import type { FieldErrorCode } from '../generated/graphql';

interface FieldError {
  field: string;
  code: FieldErrorCode;
  message: string;
}

/** Messages by the dotted name of their field. */
export type FieldErrors = Record<string, string | undefined>;

export function codeOf(error: CombinedError | undefined): unknown {
  return detailOf(error, 'code');
}

export function detailOf(error: CombinedError | undefined, name: string): unknown {
  return error?.graphQLErrors[0]?.extensions[name];
}

export function fieldErrorsOf(error: CombinedError | undefined): FieldErrors {
  const all = error?.graphQLErrors.flatMap(
    ({ extensions }) => (extensions.fieldErrors ?? []) as FieldError[],
  );
  return Object.fromEntries(all?.map(({ field, message }) => [field, message]) ?? []);
}

export function messageOf(error: CombinedError): string {
  const details = [...new Set(Object.values(fieldErrorsOf(error)))].join(' ');
  return details || (error.graphQLErrors[0]?.message ?? 'Marquee cannot be reached. Check your connection.');
}
