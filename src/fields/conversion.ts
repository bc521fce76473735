// Any type becomes any other by way of a list of texts, which is empty for null.

import { invalid, ValidationIssue } from './errors.js';
import type { Field } from './field.js';
import type { ValueType } from './field-type.js';

/** The SQL for a column's value as such a list. */
export function textsOf(type: ValueType, column: string): string {
  return type.entry ? `coalesce(${column}, '{}')` : `array_remove(ARRAY[${type.selectText(column)}], NULL)`;
}

/** The SQL that follows such a list in brackets to make a value of it. It is sound only for one that has no issue. */
export function castOfTexts({ entry, number, postgres }: ValueType): string {
  if (entry) return '';
  // By way of numeric, "2.00" is an integer too.
  return `[1]${number?.isWhole ? '::numeric' : ''}::${postgres}`;
}

/** For a few numbers, such as 1e23, PostgreSQL prints more digits than a client sees. */
export function asClientsSee(type: ValueType, text: string): string {
  return type.number ? type.toText(type.fromText(text) ?? text) : text;
}

/** Why one or more texts cannot become a field's value with nothing lost. */
export function issueWith(
  texts: string[],
  { type, clean }: Pick<Field, 'type' | 'clean'>,
): ValidationIssue | undefined {
  if (!type.entry && texts.length > 1) return invalid('cannot hold more than one value');
  const value = type.entry ? texts : type.convert(texts[0] ?? '');
  if (value === undefined) return invalid(`must be ${type.expected}`);
  if (value === null) return invalid('would be left with no value');
  const cleaned = value instanceof ValidationIssue ? value : clean?.(value, {});
  return cleaned instanceof ValidationIssue ? cleaned : undefined;
}
