import type { ReactNode } from 'react';
import type { FieldErrors } from '../api/errors';
import type { Field, Values } from '../model/kinds';
import type { Control } from '../ui/field';

export type Operator =
  'in' | 'not' | 'contains' | 'startsWith' | 'lt' | 'lte' | 'gt' | 'gte' | 'empty' | 'filled';

/** Where a value stands. A price is read and shown in its record's currency, and a phone number for a country. */
export interface FieldContext {
  field: Field;
  record: Values;
  region?: string;
}

export interface EditorProps<Draft> extends FieldContext {
  control: Control;
  draft: Draft;
  /** For a list of parts, which shows the errors of its own fields. */
  errors?: FieldErrors;
  onChange(draft: Draft): void;
}

/** How a `Value` from the API is shown, is edited as a `Draft`, and goes back as input. A draft need not be valid yet. */
export interface FieldType<Value = unknown, Draft = unknown> {
  show(value: Value, context: FieldContext): ReactNode;
  draftOf(value: Value | undefined, context: FieldContext): Draft;
  /** What cannot be read is sent as it is, for the server to refuse along with any other bad field. */
  inputOf(draft: Draft, context: FieldContext): unknown;
  Editor(props: EditorProps<Draft>): ReactNode;
  operators: Operator[];
  isNumber?: true;
  /** Whether its editor is one line of typing, and so fits in a table's cell. */
  isTyped?: true;
  /** Whether it needs a form's whole width, and is too long for a list's first choice of columns. */
  isLong?: true;
  /** Whether `show` takes a value of any type, as the history may hold. */
  showsAnything?: true;
}
