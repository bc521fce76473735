// Decides what each row of a batch would do, by the same rules as the mutations.
import type { Queryable } from '../../database/client.js';
import type { Kind } from '../../model/kind.js';
import { invalid, Problem } from '../../model/problems.js';
import { checkKeys } from '../../records/write/key-checks.js';
import { applyRules, type Draft } from '../../records/write/rules.js';
import { newId } from '../../records/write/statements.js';
import type { Settings } from '../../settings.js';
import { type Entry, INPUT } from './entries.js';
import { findMatches, type Key, keyText, type Match, naturalKey } from './matching.js';

export interface Change extends Draft {
  entry: Entry;
  /** The id that its record has, or will get. */
  id: string;
  /** The record that it changes. Without one, it makes a new record. */
  current?: Match;
  /** The name of its category, which may have yet to be made. */
  category?: string;
}

/** All that can be known of a row without the database, so that it can be worked out while the database is busy. */
export interface Candidate {
  entry: Entry;
  key?: Key;
  text?: string;
  /** What it does if it matches no record. */
  creation: Change;
}

export function candidateFor(kind: Kind, settings: Settings, entry: Entry): Candidate {
  const key = naturalKey(kind, entry, settings);
  return { entry, key, text: key && keyText(kind, key), creation: draft(kind, settings, entry) };
}

export async function judge(
  tx: Queryable,
  kind: Kind,
  settings: Settings,
  candidates: Candidate[],
): Promise<Change[]> {
  const byId = await findMatches(
    tx,
    kind,
    candidates.map(({ entry: { input } }) => (input.id ? { id: input.id } : undefined)),
  );
  const byKey = await findMatches(
    tx,
    kind,
    candidates.map(({ key }, index) => (byId[index]?.length ? undefined : key?.values)),
  );
  /** The rows of this batch that have taken each id and key. */
  const taken = new Map<string, number>();

  const changes = candidates.map(({ entry, key, text, creation }, index): Change => {
    const { id } = entry.input as { id?: string };
    const isUnique = key && kind.fields[key.field]?.unique;
    // Rows with different ids may share a natural key that is not unique: they are different records.
    const isFree = (match: Match): boolean =>
      !id || Boolean(isUnique) || (match.claimedBy === null && !taken.has(match.id));
    const [current, rival] = [...(byId[index] ?? []), ...(byKey[index] ?? []).filter(isFree)];
    const change = current ? draft(kind, settings, entry, current) : creation;

    const rowWith = (name: string | undefined): number | undefined => taken.get(name ?? '');
    const sameRecord = current?.claimedBy ?? rowWith(current?.id) ?? rowWith(id);
    const earlier = sameRecord ?? (!id || isUnique ? rowWith(text) : undefined);
    const isById = !key || (sameRecord !== undefined && id !== undefined && id === (current?.id ?? id));
    const fault = (problem: Problem): number =>
      change.errors.push(problem.at([...INPUT, isById ? 'id' : (key as Key).field]));
    if (earlier !== undefined)
      fault(new Problem('DUPLICATE', `repeats that of row ${earlier}`, { row: earlier }));
    else if (rival)
      fault(invalid(`matches more than one ${kind.noun}. Give the row an id, or the rest of its key`));
    if (change.errors.length === 0)
      for (const name of [current?.id, id, text]) if (name) taken.set(name, entry.row);
    return change;
  });

  // A row without ids has had its only unique value looked up as its key.
  const doubtful = changes.filter(
    ({ entry, values, errors }) =>
      (entry.input.id || values.categoryId) && !errors.some(({ code }) => code === 'DUPLICATE'),
  );
  const numbered = doubtful.map((change, index) => ({ ...change, path: ['inputs', index] }));
  for (const error of await checkKeys(tx, kind, numbered)) {
    doubtful[error.path[1] as number]?.errors.push({ ...error, field: String(error.path[2]) });
  }
  return changes;
}

function draft(kind: Kind, settings: Settings, entry: Entry, current?: Match): Change {
  const id = current?.id ?? (entry.input.id as string | undefined) ?? newId(kind);
  const input = current ? entry.input : { ...entry.fallbacks, ...entry.input };
  const change: Change = Object.assign(applyRules(kind, input, INPUT, settings, current), {
    entry,
    id,
    current,
  });
  // A cell that could not be read must not be reported as missing too.
  if (entry.errors.length > 0) {
    change.errors = [
      ...entry.errors,
      ...change.errors.filter(({ field }) => !entry.errors.some((error) => error.field === field)),
    ];
  }
  const category =
    typeof input.category === 'string'
      ? kind.relations.category?.target.fields.name?.clean?.(input.category, settings)
      : null;
  if (category instanceof Problem) change.errors.push(category.at([...INPUT, 'category']));
  else if (category) Object.assign(change, { category }).values.categoryId = null;
  else if (input.category === null) change.values.categoryId ??= null;
  return change;
}
