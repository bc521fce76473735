// What each word of a search may be found as.

import { correctionsOf, mayHaveTypo } from './typos.js';

export interface Search {
  /** As it was typed. */
  text: string;
  /** What was typed between spaces, folded. Each is one word or several, as `pop s` from "POP-S". */
  phrases: string[];
  /** Groups of folded phrases that mean the same. */
  synonyms: readonly string[][];
  forgivesTypos: boolean;
  /** Leaves out words that only start with what was typed. */
  wholeWords?: true;
}

export interface Term {
  word: string;
  /** Whole words or phrases that do as well: its singular or plural, its synonyms, and itself joined or split. */
  equals: string[];
  corrections: string[];
}

const WORDS_CORRECTED = 4;
const LONGEST_SPLIT = 20;
const STOP_WORDS = ['the', 'a', 'an', 'and', 'or', 'of', 'for', 'with', 'in', 'on'];

/** A word, its English plurals, and its singulars if it looks like a plural. */
export function formsOf(word: string): string[] {
  const plurals = word.endsWith('y') ? [`${word}s`, `${word.slice(0, -1)}ies`] : [`${word}s`, `${word}es`];
  if (!word.endsWith('s'))
    return [word, ...plurals, ...(/[al]f$|ife$/.test(word) ? [word.replace(/fe?$/, 'ves')] : [])];
  if (!/\p{L}{2}[^s]s$/u.test(word)) return [word, ...plurals];
  const singulars = [/s$/, /(?<=[osxz]|[cs]h)es$/].map((ending) => word.replace(ending, ''));
  const changed = [
    word.replace(/(?<=..)ies$/, 'y'),
    word.replace(/(?<=[al])ves$/, 'f'),
    word.replace(/(?<=(kn|w|l)i)ves$/, 'fe'),
  ];
  return [...new Set([word, `${word}es`, ...singulars, ...changed])];
}

/** `wifi` may be stored as "Wi-Fi", and `ab12c` as "AB-12-C". */
function splitsOf(word: string): string[] {
  const letters = [...word];
  if (letters.length > LONGEST_SPLIT) return [];
  const halves = letters
    .slice(1)
    .map((_letter, at) => [letters.slice(0, at + 1).join(''), letters.slice(at + 1).join('')]);
  const atDigits = word.replace(/(?<=\d)(?=\D)|(?<=\D)(?=\d)/g, ' ');
  return [atDigits, ...halves.filter(([, end = '']) => end.length > 1).map((parts) => parts.join(' '))];
}

/** The typed words that must be found. The last one may be the start of a longer word, unless it is "the". */
export function keyWords({ phrases }: Search): string[] {
  const words = phrases.filter(
    (phrase, at) => !STOP_WORDS.includes(phrase) || (at === phrases.length - 1 && phrase !== 'the'),
  );
  return (words.length > 0 ? words : phrases).flatMap((phrase) => phrase.split(' '));
}

/** For each word, what may stand for a run of up to three words that it is part of. */
function standIns({ phrases, synonyms }: Search): Map<string, string[]> {
  const words = phrases.flatMap((phrase) => phrase.split(' '));
  const runs = words.flatMap((_word, at) =>
    [1, 2, 3].flatMap((length) => (at + length <= words.length ? [words.slice(at, at + length)] : [])),
  );
  const found = new Map<string, string[]>();
  for (const run of [...runs, ...phrases.map((phrase) => phrase.split(' '))]) {
    const typed = formsOf(run.join(' '));
    const same = synonyms.filter((group) => group.some((phrase) => typed.includes(phrase))).flat();
    const others = [...(run.length > 1 ? [run.join('')] : []), ...same].flatMap(formsOf);
    for (const word of run) found.set(word, [...(found.get(word) ?? []), ...others]);
  }
  return found;
}

export function termsOf(search: Search): Term[] {
  const words = [...new Set(keyWords(search))].sort((a, b) => b.length - a.length || (a < b ? -1 : 1));
  const corrected = search.forgivesTypos ? words.filter(mayHaveTypo).slice(0, WORDS_CORRECTED) : [];
  const others = standIns(search);
  return words.map((word) => {
    const equals = [...new Set([...formsOf(word), ...(others.get(word) ?? []), ...splitsOf(word)])];
    if (!corrected.includes(word)) return { word, equals, corrections: [] };
    // The index cannot tell whether two words stand together, and only it can look up all the corrections.
    return { word, equals: equals.filter((each) => !each.includes(' ')), corrections: correctionsOf(word) };
  });
}

/** How many spellings a search looks up, a word's forms counting as one. */
export function countTerms(search: Search): number {
  return termsOf(search).reduce((count, { corrections }) => count + 1 + corrections.length, 0);
}
