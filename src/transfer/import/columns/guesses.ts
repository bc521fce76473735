// Finds the columns whose headers mean a field without naming it.

import { isBlank, textOf } from '../../../fields/parsing/cells.js';
import { currenciesOf } from '../../../fields/parsing/currencies.js';
import type { Kind } from '../../../model/kind.js';
import { plainName, readHeader } from './headers.js';
import { consentIn, nameParts, phoneAmong } from './people.js';
import type { Binding, Target } from './targets.js';
import { CONSENTS, FILLERS, FULL_NAMES, OTHER_UNITS, SYNONYMS, UNITS } from './vocabulary.js';

/** A column that no field has yet. */
export interface FreeColumn {
  index: number;
  header: string;
  /** The first few cells that are not empty. */
  samples: readonly unknown[];
}

/** The headers that a target may have, the best first. */
function synonymsOf({ name, field }: Target, { fields }: Kind): string[] {
  const aliases = field?.declared?.aliases?.map(plainName) ?? [];
  // A table of foods calls a name its description, which is safe only where there is no such field.
  const usual = SYNONYMS.get(name)?.filter(
    (each) => name !== 'name' || !fields.description || !each.includes('desc'),
  );
  return [plainName(name), ...aliases, ...(usual ?? [])];
}

/** Where a header stands among the synonyms, or -1. */
function rankOf(header: string, synonyms: readonly string[], { noun }: Kind, name: string): number {
  const { words, remarks } = readHeader(header);
  const units = UNITS.get(name);
  if (units && [...words, ...remarks].some((word) => OTHER_UNITS.includes(word))) return -1;
  if (remarks.includes('fax')) return -1;
  const isFiller = (word: string): boolean =>
    word === noun.toLowerCase() || FILLERS.includes(word) || /^\d$/.test(word);
  const core = words.filter((word) => !isFiller(word));
  const bare = core.filter(
    (word) => !units?.includes(word) && !(synonyms.includes('price') && currenciesOf(word)),
  );
  const forms = [words, core, bare, [...core, ...remarks.slice(0, 1)]].map((each) => each.join(''));
  return synonyms.findIndex((synonym) => forms.includes(synonym));
}

function isGuessable({ field, link, name }: Target): boolean {
  if (name === 'optedOut') return true;
  // An id is no guess: only a relation's column of names is.
  return Boolean(field?.clean) && (!field?.type.refersTo || link?.name === name);
}

export function meansAny(header: string, kind: Kind, targets: readonly Target[]): boolean {
  return targets.some(
    (target) => isGuessable(target) && rankOf(header, synonymsOf(target, kind), kind, target.name) >= 0,
  );
}

/** "Quantity" may hold "10 boxes", and "Released" a year or a yes. Such a column is about something else. */
function suits({ field }: Target, { samples }: FreeColumn): boolean {
  const form = field?.type.resembles;
  return !form || samples.length === 0 || samples.some((cell) => form.test(textOf(cell) ?? ''));
}

function currencyIn(header: string): string | undefined {
  const { words, remarks } = readHeader(header);
  return [...remarks, ...words.slice(1)].map((word) => word.toUpperCase()).find(currenciesOf);
}

/** Gives each of the `open` targets the best of the `free` columns, if any is meant for it. `headers` has all of the file's. */
export function guessBindings(
  kind: Kind,
  open: readonly Target[],
  free: readonly FreeColumn[],
  headers: readonly string[],
): Binding[] {
  const guesses: Binding[] = [];
  const best = (target: Target, synonyms: readonly string[]): FreeColumn[] =>
    free
      .filter((column) => !guesses.some(({ index }) => index === column.index) && suits(target, column))
      .map((column) => ({ ...column, rank: rankOf(column.header, synonyms, kind, target.name) }))
      .filter(({ rank }) => rank >= 0)
      .sort((a, b) => Number(a.samples.length === 0) - Number(b.samples.length === 0) || a.rank - b.rank);
  const add = (target: Target, { index }: FreeColumn, more?: Partial<Binding>): number =>
    guesses.push({ ...target, index, isGuess: true, ...more });

  for (const target of open.filter(isGuessable)) {
    const columns = best(target, synonymsOf(target, kind));
    const [column] = columns;
    const [consent] = target.name === 'optedOut' ? best(target, CONSENTS) : [];
    if (consent) add(target, consent, { pick: (cells) => consentIn(cells[consent.index]) });
    else if (!column) continue;
    else if (target.field?.type.text?.isPhoneNumber)
      add(target, column, { pick: phoneAmong(columns, headers) });
    else
      add(target, column, target.field?.type.number?.isMoney ? { currency: currencyIn(column.header) } : {});
  }

  const names = ['firstName', 'lastName'].flatMap((name) => open.find((each) => each.name === name) ?? []);
  const isOpen = names.length === 2 && !guesses.some(({ name }) => names.some((each) => each.name === name));
  const [fullName] = isOpen ? best(names[0] as Target, FULL_NAMES) : [];
  if (!fullName) return guesses;
  for (const [part, target] of names.entries())
    add(target, fullName, {
      pick: (cells) =>
        isBlank(cells[fullName.index]) ? cells[fullName.index] : nameParts(cells[fullName.index])[part],
    });
  return guesses;
}
