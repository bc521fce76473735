// Searches the column `search_text`, which the migrations' `marquee_search_text` fills and describes.

import { allOf, type Queryable, type Sql, selectValue, sql } from '../../common/sql.js';
import { INTEGER } from '../../fields/number.js';
import type { Kind } from '../../model/kind.js';
import type { Model } from '../../model/model.js';
import { tableOf } from '../columns.js';
import type { SortKey } from '../list/order.js';
import { rank } from './rank.js';
import { type Search, type Term, termsOf } from './terms.js';

export const SEARCH_LENGTH = 200;
/** A shorter correction would be the start of too many words. */
const SHORTEST_CORRECTED_PREFIX = 5;

export const BY_RANK: SortKey = {
  name: 'searchRank',
  column: sql`t.search_rank`,
  type: INTEGER,
  nullable: false,
  descending: false,
};

const foldedSynonyms = new WeakMap<Model, string[][]>();

/** The database folds the text, so that it is sure to agree with what it has stored. */
async function fold(db: Queryable, texts: readonly string[]): Promise<string[]> {
  const folded = await selectValue<string>(db, sql`SELECT marquee_search_text(VARIADIC ${texts}::text[])`);
  return folded
    .split('|')
    .slice(1, -1)
    .map((phrase) => phrase.trim());
}

async function synonymsOf(db: Queryable, model: Model): Promise<string[][]> {
  if (model.synonyms.length > 0 && !foldedSynonyms.has(model)) {
    const phrases = await fold(db, model.synonyms.flat());
    foldedSynonyms.set(
      model,
      model.synonyms.map(({ length }) => phrases.splice(0, length).filter(Boolean)),
    );
  }
  return foldedSynonyms.get(model) ?? [];
}

export async function readSearch(db: Queryable, model: Model, text: string): Promise<Search> {
  const phrases = (await fold(db, text.split(/\s+/))).filter(Boolean);
  return { text, phrases, synonyms: await synonymsOf(db, model), forgivesTypos: false };
}

/** A kind's matching rows, as a table with the further column `search_rank`. */
export function matchingRows(kind: Kind, search: Search): Sql {
  const terms = termsOf(search);
  const matches = terms.flatMap((term) =>
    search.wholeWords ? inIndex(`'${term.word}'`) : conditionsFor(term),
  );
  // The planner cannot tell how rare a word is. OFFSET 0 and the subselects make it start from the index, always.
  return sql`(
    SELECT *, ${rank(kind, search, terms)} AS search_rank FROM ${tableOf(kind)}
    WHERE ${terms.length > 0 ? allOf(matches) : sql`FALSE`} OFFSET 0
  )`;
}

const inIndex = (query: string): Sql => sql`marquee_words(search_text) @@ (SELECT ${query}::tsquery)`;

// A folded word has no quote, backslash or wildcard, so quoting it is enough.
function conditionsFor({ word, equals, corrections }: Term): Sql[] {
  const others = equals.filter((each) => !each.startsWith(word));
  const query = [
    `'${word}':*`,
    ...others.map((phrase) => `'${phrase.replaceAll(' ', "'&'")}'`),
    ...corrections.map((each) => `'${each}'${each.length >= SHORTEST_CORRECTED_PREFIX ? ':*' : ''}`),
  ].join('|');
  if (corrections.length > 0) return [inIndex(query)];
  // The index knows that a record has both halves of a word, but not that they stand together.
  const patterns = [`% ${word}%`, ...others.map((phrase) => `% ${phrase} %`)];
  return [inIndex(query), sql`search_text LIKE ANY((SELECT ${patterns}::text[])::text[])`];
}

/** Makes a table that has just been filled quick to search and to plan for. */
export async function analyzeTable(db: Queryable, kind: Kind): Promise<void> {
  if (kind.searchFields.length > 0)
    await db.$executeRaw(sql`SELECT gin_clean_pending_list(${`${kind.tableName}_search_idx`}::regclass)`);
  for (const table of [kind, ...Object.values(kind.parts)])
    await db.$executeRaw(sql`ANALYZE ${tableOf(table)}`);
}
