import { textOf } from '../../../fields/parsing/cells.js';
import { invalid } from '../../../fields/validation-issue.js';
/** A list, or the JSON text of one. */
export function readList(cell: unknown): unknown[] | undefined {
  try {
    const list: unknown = Array.isArray(cell) ? cell : JSON.parse(textOf(cell) ?? '');
    return Array.isArray(list) ? list : undefined;
  } catch {
    return undefined;
  }
}

/** Google Contacts puts everyone in these. */
const SYSTEM_LABEL = /^\s*\* (my ?contacts|starred)\s*$/i;

export function readTags(cell: unknown): unknown {
  const text = textOf(cell);
  const list = readList(cell) ?? (text?.trim().startsWith('"') ? readList(`[${text}]`) : undefined);
  const tags = (
    list ??
    text?.split(/[,;|\n]|:::/).filter((tag) => !SYSTEM_LABEL.test(tag)) ?? [undefined]
  ).map(textOf);
  return tags.includes(undefined) ? invalid('must be a list of text') : tags;
}
