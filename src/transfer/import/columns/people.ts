// How address books and mailing lists spread a person over their columns.

import { isBlank, textOf } from '../../../fields/parsing/cells.js';

/** Gives each row its best number. A column such as "Phone 1 - Value" has its sort in the one beside it. */
export function phoneAmong(
  columns: readonly { index: number; header: string }[],
  headers: readonly string[],
): (cells: readonly unknown[]) => unknown {
  const labelled = columns.map(({ index, header }) => {
    const labels = ['Type', 'Label'].map((word) => header.replace(/value$/i, word).toLowerCase());
    return {
      index,
      labelAt: headers.findIndex((each, at) => at !== index && labels.includes(each.toLowerCase())),
    };
  });
  return (cells) => {
    if (labelled.every(({ index }) => cells[index] === undefined)) return undefined;
    const numbers = labelled
      .map(({ index, labelAt }) => ({ cell: cells[index], label: textOf(cells[labelAt]) ?? '' }))
      .filter(({ cell, label }) => !isBlank(cell) && !/fax|pager/i.test(label));
    return (numbers.find(({ label }) => /mobile|cell|iphone/i.test(label)) ?? numbers[0])?.cell ?? '';
  };
}

/** Turns whether someone accepts texts into whether they have opted out. Other words are left for the field to refuse. */
export function consentIn(cell: unknown): unknown {
  const text = textOf(cell)?.trim() ?? '';
  if (/^(no?|f(alse)?|0|pending|(un|(not|never|non)[ _-]?)subscribed|opted[ _-]?out)$/i.test(text))
    return 'true';
  return /^(y(es)?|t(rue)?|1|subscribed|opted[ _-]?in)$/i.test(text) ? 'false' : cell;
}

const LAST_NAME = /\s((?:(?:van|von|de[lnr]?|d[aiu]|dos|l[ae])\s)*\S+(?:,?\s(?:jr|sr|ii|iii)\.?)?)$/i;

/** The first and the last name of "Ada King", "Ursula Le Guin" or "King, Ada". */
export function nameParts(cell: unknown): [first: unknown, last: unknown] {
  const text = textOf(cell)?.trim().replace(/\s+/g, ' ');
  if (text === undefined) return [cell, cell];
  const [, last, first] = /^([^,]+), ?(?!(?:jr|sr)\b)([^,]+)$/i.exec(text) ?? [];
  if (first) return [first, last];
  const found = LAST_NAME.exec(text);
  return found ? [text.slice(0, found.index), found[1]] : [text, ''];
}
