// Whether a stored value can become that of a changed field with nothing lost.
import type { Field } from '../../fields/field.js';
import { readDate, readDecimal } from '../../fields/parsing/formats.js';
import { invalid, ValidationIssue } from '../../fields/validation-issue.js';

/** Leading zeros and a plus sign mark a code, which a number would not keep. */
function decimalOf(text: string): string | undefined {
  return /^(\+|-?0\d)/.test(text) ? undefined : readDecimal(text);
}

function numberOf(text: string): number | undefined {
  const number = Number(text);
  const decimal = decimalOf(text);
  return String(number) === text || (decimal && decimal === readDecimal(String(number))) ? number : undefined;
}

/** By the type of the column that is to hold it. */
const READERS: Record<string, (text: string) => unknown> = {
  integer: numberOf,
  float8: numberOf,
  numeric: decimalOf,
  boolean: (text) => (['true', 'false'].includes(text) ? text === 'true' : undefined),
  date: (text) => text.replace(/T00:00:00\.000Z$/, ''),
  timestamptz: (text) => (readDate(text) ? `${text}T00:00:00Z` : /\.\d{4}/.test(text) ? undefined : text),
};

/** What is wrong with a value, which is given as a list of one or more texts. */
export function problemWith(texts: string[], { type, clean, declared }: Field): ValidationIssue | undefined {
  const [text = ''] = texts;
  if (!type.entry && texts.length > 1) return invalid('cannot hold more than one value');
  const value = type.entry ? texts : type.read((READERS[type.postgres] ?? String)(text));
  if (value === undefined) return invalid(`must be ${type.expected}`);
  const cleaned = clean?.(value as NonNullable<unknown>, {});
  if (cleaned instanceof ValidationIssue) return cleaned;
  // Any other spelling would be missed by filters, and by uniqueness.
  if (declared?.type === 'phone' && cleaned !== text) return invalid('must be spelled as in +14155550123');
  return undefined;
}
