import * as phrases from './phrases.js';

export type Intent = 'stop' | 'maybe stop' | 'start' | 'help';

const LONGEST_READ = 2000;

function withoutAccents(text: string): string {
  return text
    .normalize('NFKD')
    .replace(/[\p{M}\p{Cf}]/gu, '')
    .normalize('NFC');
}

function wordsOf(text: string): string {
  return withoutAccents(text.replace(/['’‘`´]/g, ''))
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();
}

/** Matches whole words, except in the scripts that leave no space between them. */
function anyOf(...patterns: string[]): RegExp {
  const letter = '[\\p{sc=Latin}\\p{sc=Cyrillic}\\p{sc=Arabic}\\d]';
  return new RegExp(`(?<!${letter})(?:${withoutAccents(patterns.join('|'))})(?!${letter})`, 'gu');
}

const DEMAND = anyOf(...phrases.DEMANDS);
const REQUEST = anyOf(...phrases.REQUESTS);
const STOP = anyOf(phrases.STOP);
const ANY_STOP = anyOf(...phrases.REQUESTS, ...phrases.KEYWORDS, ...phrases.LONE_KEYWORDS);
const HINT = anyOf(...phrases.REQUESTS, ...phrases.KEYWORDS, ...phrases.HINTS);
const HARMLESS = anyOf(...phrases.HARMLESS);
const FILLER = anyOf(...phrases.FILLERS);
const COURTESY = anyOf(...phrases.COURTESIES);
const START = anyOf(...phrases.START);
const HELP = anyOf(...phrases.HELP);

const STOP_SIGNS = /[🛑⛔🚫🖕]/u;
const CLAUSE_END = /[\n.,;!?。，！？]|\s[-–—~]/;
const COMPLAINT = /^ (you|i|im|or|because|ever|again|anymore)\b/;
/** A phone sends a reaction as a text that quotes ours, which may well say "Reply STOP". A long one is cut short. */
const REACTION =
  /^(liked|loved|disliked|laughed at|emphasi[sz]ed|questioned|(reacted|removed) .{1,30}?|\P{L}{1,20}to)[\s\p{Cf}]+["“](.*["”]|.*)/isu;
const QUOTATION = /["“„«「]\s*\S+\s+\S.*["”“»」]/su;

/** What the sender wrote, without what they quote. */
function ownWords(body: string): string {
  const text = body.replace(/^>.*$/gm, '').trim();
  if (REACTION.test(text)) return text.replace(REACTION, '');
  const unquoted = text.replace(QUOTATION, (quoted) => (saysOnly(quoted, ANY_STOP) ? quoted : '\n'));
  return unquoted.trim() || text;
}

/** Whether the text says this, and beyond it nothing that matters. */
function saysOnly(text: string, phrase: RegExp, filler = FILLER): boolean {
  const words = wordsOf(text);
  const rest = words.replace(phrase, '');
  return rest !== words && rest.replace(filler, '').trim() === '';
}

function isDemand(clause: string): boolean {
  const words = wordsOf(clause);
  const [demand] = words.matchAll(DEMAND);
  if (!demand) return false;
  const [before, after] = [words.slice(0, demand.index), words.slice(demand.index + demand[0].length)];
  return before.replace(FILLER, '').trim() === '' && COMPLAINT.test(after);
}

function hasPlainClause(text: string): boolean {
  const clauses = text.split(CLAUSE_END).filter(wordsOf);
  return clauses.some((clause, index) => {
    // "Stop, that is too funny" is no request, but "STOP. Who is this?" and "Wrong number, stop" are.
    const isStressed = clause.includes('STOP') || index === clauses.length - 1;
    return saysOnly(clause, REQUEST) || isDemand(clause) || (isStressed && saysOnly(clause, STOP));
  });
}

/** What a reply asks for, if it is about getting texts at all. */
export function intentOf(body: string): Intent | undefined {
  const text = ownWords(body.slice(0, LONGEST_READ));
  // A signature may follow.
  const firstLine = text.split(/[\r\n]/).find(wordsOf) ?? '';
  if (saysOnly(text, ANY_STOP) || saysOnly(firstLine, ANY_STOP)) return 'stop';
  if (wordsOf(text).replace(HARMLESS, '|').search(HINT) >= 0)
    return hasPlainClause(text) ? 'stop' : 'maybe stop';
  if (STOP_SIGNS.test(text)) return 'maybe stop';
  if (saysOnly(firstLine, START, COURTESY) && !firstLine.includes('?')) return 'start';
  return saysOnly(firstLine, HELP, COURTESY) ? 'help' : undefined;
}
