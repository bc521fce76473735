import type { Field } from '../model/kinds';
import type { FieldType } from './field-type';
import { json } from './json';
import { boolean, choice } from './select-inputs';
import { date, dateTime, email, id, isProse, money, number, phone, prose, text, url } from './text-inputs';

const SCALARS: Record<string, FieldType | undefined> = {
  text,
  id,
  email,
  url,
  number,
  money,
  phone,
  date,
  dateTime,
  choice,
  boolean,
  json,
};

/** A type that a later server may add is taken for text. One line of typing would lose a text's line breaks. */
export function scalarTypeOf(field: Field, value?: unknown): FieldType {
  const type = SCALARS[field.type] ?? text;
  const hasLines = typeof value === 'string' && value.includes('\n');
  return type.isTyped && (isProse(field) || hasLines) ? prose : type;
}
