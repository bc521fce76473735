// Searches the column `search_text`, which the migrations' `marquee_search_text` fills and describes.
import type { Queryable } from '../../database/client.js';
import { allOf, anyOf, plus, type Sql, sql } from '../../database/sql.js';
import type { Kind } from '../../model/kind.js';
import { INTEGER } from '../../model/value-types.js';
import { tableOf } from '../columns.js';
import type { SortKey } from '../list/order.js';
import { correctionsOf, mayHaveTypo } from './typos.js';

export const SEARCH_LENGTH = 200;
const WORDS_CORRECTED = 4;
/** A shorter correction would be the start of too many words. */
const SHORTEST_CORRECTED_PREFIX = 5;

export const BY_RANK: SortKey = {
  name: 'searchRank',
  column: sql`t.search_rank`,
  type: INTEGER,
  nullable: false,
  descending: false,
};

export interface Search {
  /** What was typed between spaces, folded. Each is one word or several, as `pop s` from "POP-S". */
  phrases: string[];
  forgivesTypos: boolean;
  /** Leaves out words that only start with what was typed. */
  wholeWords?: true;
}

interface Term {
  word: string;
  corrections: string[];
}

/** The database folds the text, so that it is sure to agree with what it has stored. */
export async function readSearch(db: Queryable, text: string): Promise<Search> {
  const [{ folded }] = await db.$queryRaw<[{ folded: string }]>`
    SELECT marquee_search_text(VARIADIC ${text.split(/\s+/)}::text[]) AS folded`;
  const phrases = folded.split('|').map((phrase) => phrase.trim());
  return { phrases: phrases.filter(Boolean), forgivesTypos: false };
}

function termsOf({ phrases, forgivesTypos }: Search): Term[] {
  const words = [...new Set(phrases.flatMap((phrase) => phrase.split(' ')))].sort(
    (a, b) => b.length - a.length || (a < b ? -1 : 1),
  );
  const corrected = forgivesTypos ? words.filter(mayHaveTypo).slice(0, WORDS_CORRECTED) : [];
  return words.map((word) => ({ word, corrections: corrected.includes(word) ? correctionsOf(word) : [] }));
}

/** How many spellings a search looks up. */
export function countTerms(search: Search): number {
  return termsOf(search).reduce((count, { corrections }) => count + 1 + corrections.length, 0);
}

/** A kind's matching rows, as a table with the further column `search_rank`. */
export function matchingRows(kind: Kind, search: Search): Sql {
  const terms = termsOf(search);
  const queries = terms.map((term) => (search.wholeWords ? `'${term.word}'` : queryFor(term)));
  const matches = queries.map((query) => sql`marquee_words(search_text) @@ (SELECT ${query}::tsquery)`);
  // The planner cannot tell how rare a word is. OFFSET 0 and the subselects make it start from the index, always.
  return sql`(
    SELECT *, ${rank(search, terms)} AS search_rank FROM ${tableOf(kind)}
    WHERE ${terms.length > 0 ? allOf(matches) : sql`FALSE`} OFFSET 0
  )`;
}

/** A word and its English plurals. */
function formsOf(word: string): string[] {
  return word.endsWith('y') ? [word, `${word}s`, `${word.slice(0, -1)}ies`] : [word, `${word}s`, `${word}es`];
}

// A folded word has no quote or backslash, so quoting it is enough.
function queryFor({ word, corrections }: Term): string {
  const alternatives = corrections.map(
    (each) => `'${each}'${each.length >= SHORTEST_CORRECTED_PREFIX ? ':*' : ''}`,
  );
  const plurals = formsOf(word).filter((form) => !form.startsWith(word));
  return [`'${word}':*`, ...plurals.map((form) => `'${form}'`), ...alternatives].join('|');
}

/** As an object's keys, which PostgreSQL finds by halving. It would read an array of corrections whole for each row. */
function setOfForms(words: string[]): Sql {
  return sql`${JSON.stringify(Object.fromEntries(words.flatMap(formsOf).map((form) => [form, 0])))}::jsonb`;
}

const NAME = sql`split_part(search_text, '|', 2)`;

/** Lowest first: a whole field, then by how well each word matches, then a name that leads with one, then a short name. */
function rank({ phrases }: Search, terms: Term[]): Sql {
  const has = (text: Sql, part: string): Sql => sql`strpos(${text}, ${part}) > 0`;
  const nameWords = sql`string_to_array(${NAME}, ' ')`;
  const leadingWord = sql`split_part(${NAME}, ' ', 2)`;
  const misses = [
    ...terms.map(
      ({ word, corrections }) => sql`CASE
        WHEN ${nameWords} && ${formsOf(word)}::text[] THEN 0
        WHEN ${has(NAME, ` ${word}`)} THEN 1
        WHEN ${corrections.length > 0 ? sql`${setOfForms(corrections)} ?| ${nameWords}` : sql`FALSE`} THEN 2
        WHEN ${has(sql`search_text`, ` ${word} `)} THEN 3
        ELSE 4 END`,
    ),
    ...phrases
      .filter((phrase) => phrase.includes(' '))
      .map((phrase) => sql`(NOT ${has(sql`search_text`, ` ${phrase}`)})::int`),
  ];
  const leads = terms.map(
    ({ word, corrections }) =>
      sql`starts_with(${leadingWord}, ${word}) OR ${setOfForms([word, ...corrections])} ? ${leadingWord}`,
  );
  const whole = `| ${phrases.join(' ')} |`;
  return sql`CASE
    WHEN starts_with(search_text, ${whole}) THEN 0
    WHEN ${has(sql`search_text`, whole)} THEN 1
    ELSE 2 + 2000 * ${plus(misses)} + 1000 * (NOT ${anyOf(leads)})::int + least(length(${NAME}), 999) END`;
}

/** Makes a table that has just been filled quick to search and to plan for. */
export async function settleAfterLoad(db: Queryable, kind: Kind): Promise<void> {
  if (kind.searchFields.length > 0)
    await db.$executeRaw(sql`SELECT gin_clean_pending_list(${`${kind.tableName}_search_idx`}::regclass)`);
  for (const table of [kind, ...Object.values(kind.parts)])
    await db.$executeRaw(sql`ANALYZE ${tableOf(table)}`);
}
