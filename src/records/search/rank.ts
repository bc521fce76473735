// Orders the matches of a search, the lowest rank first.

import { allOf, anyOf, plus, raw, type Sql, sql } from '../../common/sql.js';
import type { Kind } from '../../model/kind.js';
import { formsOf, keyWords, type Search, type Term } from './terms.js';

const NAME = sql`split_part(search_text, '|', 2)`;

const has = (text: Sql, part: string): Sql => sql`strpos(${text}, ${part}) > 0`;

/** As an object's keys, which PostgreSQL finds by halving. It would read an array of corrections whole for each row. */
function setOfForms(words: string[]): Sql {
  return sql`${JSON.stringify(Object.fromEntries(words.flatMap(formsOf).map((form) => [form, 0])))}::jsonb`;
}

/** How far from a whole word of the name a term was found. */
function miss({ word, equals, corrections }: Term): Sql {
  return sql`CASE
    WHEN ${NAME} LIKE ANY(${equals.map((each) => `% ${each} %`)}::text[]) THEN 0
    WHEN ${has(NAME, ` ${word}`)} THEN 1
    WHEN ${corrections.length > 0 ? sql`${setOfForms(corrections)} ?| string_to_array(${NAME}, ' ')` : sql`FALSE`} THEN 2
    WHEN ${has(sql`search_text`, ` ${word} `)} THEN 3
    ELSE 4 END`;
}

/** The name with its punctuation, which `search_text` has lost. */
function writtenName({ searchFields: [name = ''], fields, displayField }: Kind): Sql {
  const field = fields[name];
  return name === displayField && field?.type.text
    ? sql`lower(coalesce(${raw(`"${field.column}"`)}, '') COLLATE "C")`
    : sql`btrim(${NAME})`;
}

/**
 * Whether the name says that the record is the thing, or only has to do with it. A thing has a part of the name to
 * itself, as in "Fish, salmon, raw", or ends the first, as in "Steel kettle". "Kettle descaler" only leads with it.
 */
function remoteness(name: Sql, terms: Term[]): Sql {
  const word = `(?:${terms.flatMap(({ equals }) => equals.filter((each) => !each.includes(' '))).join('|') || '-'})`;
  const part = `${word}(?:[ -]${word})* ?(?:[,(:;]|$)`;
  const leadingWord = sql`split_part(${NAME}, ' ', 2)`;
  const leads = terms.map(
    ({ word: typed, corrections }) =>
      sql`starts_with(${leadingWord}, ${typed}) OR ${setOfForms([typed, ...corrections])} ? ${leadingWord}`,
  );
  return sql`CASE
    WHEN ${name} ~ ${`^${part}`} THEN 0
    WHEN ${name} ~ ${`^[^,]*, ?${part}`} THEN 1
    WHEN ${name} ~ ${`^[^,]* ${part}|, ?${part}`} AND ${name} !~ ${`\\m(?:with|without|for|and|in) [^,]*\\m${word}\\M`} THEN 2
    WHEN ${anyOf(leads)} THEN 3
    ELSE 4 END`;
}

/** A whole field comes first, then how well each word matches, then the thing itself, then a short name. */
export function rank(kind: Kind, search: Search, terms: Term[]): Sql {
  const name = writtenName(kind);
  const runs = search.phrases.filter((phrase) => phrase.includes(' '));
  // Folding makes "C++" and "C#" into "c".
  const signed = search.text.toLowerCase().match(/\w+[+#]+/g) ?? [];
  const hasSigns = allOf(signed.map((each) => has(name, each)));
  const misses = [
    ...terms.map(miss),
    ...runs.map((run) => sql`(NOT ${has(sql`search_text`, ` ${run}`)})::int`),
    sql`(NOT ${hasSigns})::int`,
  ];
  const [whole, gist] = [search.phrases, keyWords(search)].map((words) => `| ${words.join(' ')} |`) as [
    string,
    string,
  ];
  return sql`CASE
    WHEN starts_with(search_text, ${whole}) AND ${hasSigns} THEN 0
    WHEN (${has(sql`search_text`, whole)} OR starts_with(search_text, ${gist})) AND ${hasSigns} THEN 1
    ELSE 2 + 5000 * ${plus(misses)} + 1000 * ${remoteness(name, terms)} + least(length(${NAME}), 999) END`;
}
