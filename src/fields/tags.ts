import { sql } from '../common/sql.js';
import { tooMany } from './bounds.js';
import {
  aCount,
  aFlag,
  type Declared,
  declarer,
  type SearchOptions,
  someTexts,
  VALUE_OPTIONS,
} from './declare.js';
import { invalid, ValidationIssue } from './errors.js';
import { listOf } from './list.js';
import { isBlank, readList, textOf } from './parsing/cells.js';
import { cleanText, TEXT } from './text.js';

export interface TagsOptions extends Omit<SearchOptions<readonly string[]>, 'unique'> {
  /** How many tags it may have. */
  max?: number;
}

const TAG_LENGTH = 100;
const TAG_COUNT = 100;
/** Google Contacts puts everyone in these. */
const SYSTEM_LABEL = /^\s*\* (my ?contacts|starred)\s*$/i;

function split(text: string): unknown[] {
  const quotedTags = text.trim().startsWith('"') ? readList(`[${text}]`) : undefined;
  return quotedTags ?? text.split(/[,;|\n]|:::/).filter((tag) => !SYSTEM_LABEL.test(tag));
}

const TAGS = listOf(TEXT, {
  name: 'Tags',
  operators: {
    has: { description: 'Has this tag.', test: (tags, tag) => sql`${tags} @> ARRAY[${tag}]` },
    hasAny: {
      description: 'Has at least one of these.',
      takesList: true,
      test: (tags, list) => sql`${tags} && ${list}`,
    },
    hasAll: {
      description: 'Has every one of these.',
      takesList: true,
      test: (tags, list) => sql`${tags} @> ${list}`,
    },
  },
  readCell(cell) {
    if (isBlank(cell)) return null;
    const text = textOf(cell);
    const tags = (readList(cell) ?? (text === undefined ? [text] : split(text))).map(textOf);
    return tags.includes(undefined) ? invalid('must be a list of text') : tags;
  },
});

/** A list of short labels. */
export const tags = declarer<TagsOptions, Declared<'tags', string[], 'list'>>('tags', {
  options: { ...VALUE_OPTIONS, default: someTexts, search: aFlag, max: aCount },
  argument: null,
  rules: ({ max = TAG_COUNT, required }) => ({
    type: TAGS,
    max,
    rule: `Up to ${max} tags of up to ${TAG_LENGTH} characters. Empty and repeated ones are dropped.`,
    clean(values: string[]) {
      const cleaned = values.map((value) => cleanText(value, TAG_LENGTH));
      const kept = [...new Set(cleaned.filter((tag) => typeof tag === 'string'))];
      if (kept.length > max) return tooMany(max);
      const issue = cleaned.find((tag) => tag instanceof ValidationIssue);
      return issue ?? (required && kept.length === 0 ? null : kept);
    },
  }),
});
