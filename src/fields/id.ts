import { UNSTORABLE_TEXT, type ValidationIssue } from './errors.js';
import type { ValueType } from './field-type.js';
import { COMPARISONS } from './operators.js';
import { isStorableText } from './parsing/formats.js';
import { BUILT_IN_SCALARS } from './scalars.js';
import { TEXT } from './text.js';

export const ID: ValueType = {
  ...TEXT,
  ...BUILT_IN_SCALARS.ID,
  text: null,
  refersTo: 'record',
  columnType: 'text COLLATE "C"',
  size: null,
  operators: COMPARISONS,
  isSortable: false,
};

/** An empty choice in a form means none. */
export function cleanId(id: string): string | null | ValidationIssue {
  return isStorableText(id) ? id || null : UNSTORABLE_TEXT;
}
