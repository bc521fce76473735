import { invalid, ValidationIssue } from '../../fields/validation-issue.js';
import type { Context } from '../../graphql/context.js';
import type { Kind } from '../../model/kind.js';
import { notFound } from '../../records/write/key-checks.js';
import { type Key, keyText, naturalKey } from '../../records/write/natural-keys.js';
import { newId } from '../../records/write/statements.js';
import { applyRules, type Draft } from '../../records/write/validation.js';
import type { Settings } from '../../settings.js';
import { linksOf } from '../kinds.js';
import { type Entry, INPUT, inputForNew, linkedIds } from './entries.js';
import { findForeignIds } from './foreign-ids.js';
import { draftRow, hasDraftHooks } from './hooks.js';
import { addKeyErrors } from './key-errors.js';
import { type Match, matchRows, mayShareKey } from './matched-rows.js';
import { forbidden, lockAndFindBarred } from './permissions.js';
import type { RowErrors } from './row-errors.js';

export interface Change extends Draft {
  entry: Entry;
  key?: Key;
  /** The id that its record has, or will get. */
  id: string;
  /** The record that it changes. Without one, it makes a new record. */
  current?: Match;
}

/** What can be known of a row without the database. */
export interface Candidate {
  entry: Entry;
  id?: string;
  key?: Key;
  text?: string;
  /** What it does if it matches no record, unless hooks have a say in that. */
  creation?: Draft & { id: string };
}

/** Whether candidates can be worked out before their related records are looked up, while the database is busy. */
export function needsNoLinks(kind: Kind): boolean {
  const inKeys = kind.naturalKeys.flat();
  return linksOf(kind).every(({ field }) => kind.fields[field]?.nullable && !inKeys.includes(field));
}

export function candidateFor(kind: Kind, settings: Settings, entry: Entry): Candidate {
  const input = inputForNew(entry);
  const id = input.id as string | undefined;
  const key = naturalKey(kind, input, settings);
  const creation = hasDraftHooks(kind)
    ? undefined
    : Object.assign(applyRules(kind, input, INPUT, settings), { id: id ?? newId(kind) });
  return { entry, id, key, text: key && keyText(kind, key), creation };
}

/** What each row would do. A row whose record the caller may only read is refused here, and left out. */
export async function judge(
  context: Context,
  kind: Kind,
  candidates: Candidate[],
  rowErrors: RowErrors,
): Promise<Change[]> {
  const matches = await matchRows(context, kind, candidates);
  const foreign = await findForeignIds(
    context,
    kind,
    candidates.map(({ id }) => id),
  );
  const barred = await lockAndFindBarred(context, kind, matches);
  /** The rows of this batch that have taken each id and key. */
  const taken = new Map<string, number>();
  const changes: Change[] = [];

  for (const [index, candidate] of candidates.entries()) {
    const { entry, id, key, text, creation } = candidate;
    const sharesKey = mayShareKey(kind, candidate);
    const [current, second] = (matches[index] as Match[]).filter(
      (match) => match.id === id || !sharesKey || (match._matchedBy === null && !taken.has(match.id)),
    );
    if (current && !second && barred.has(current.id)) {
      rowErrors.add(entry.row, [forbidden(kind, 'now')]);
      continue;
    }
    const draft = creation
      ? plainDraft(kind, context.settings, entry, creation, current)
      : await hookedDraft(context, kind, entry, current);
    const ownId = current?.id ?? id ?? entry.newId ?? creation?.id ?? newId(kind);
    const change: Change = Object.assign(draft, { entry, key, id: ownId, current });
    addCellErrors(kind, change);
    if (!current && foreign.has(id)) change.errors.push(notFound([kind]).at([...INPUT, 'id']));

    const rowWith = (name: string | undefined): number | undefined => taken.get(name ?? '');
    const sameRecord = current?._matchedBy ?? rowWith(current?.id) ?? rowWith(id);
    const earlier = sameRecord ?? (sharesKey ? undefined : rowWith(text));
    const isById = !key || (sameRecord !== undefined && id !== undefined && id === (current?.id ?? id));
    const fault = (issue: ValidationIssue): number =>
      change.errors.push(issue.at([...INPUT, isById ? 'id' : (key as Key).field]));
    if (earlier !== undefined)
      fault(new ValidationIssue('DUPLICATE', `repeats that of row ${earlier}`, { row: earlier }));
    else if (second)
      fault(invalid(`matches more than one ${kind.noun}. Give the row an id, or the rest of its key`));
    if (change.errors.length === 0)
      for (const name of [current?.id, id, text]) if (name) taken.set(name, entry.row);
    changes.push(change);
  }
  await addKeyErrors(context, kind, changes);
  return changes;
}

function plainDraft(kind: Kind, settings: Settings, entry: Entry, creation: Draft, current?: Match): Draft {
  if (current) return applyRules(kind, entry.input, INPUT, settings, current);
  // These may have been looked up since.
  for (const { link } of entry.mentions) {
    const ids = linkedIds(entry, link.field);
    if (ids) creation.values[link.field] = ids;
  }
  return creation;
}

function hookedDraft(context: Context, kind: Kind, entry: Entry, current?: Match): Promise<Draft> {
  const input = current ? entry.input : inputForNew(entry);
  // A hook may stumble over the gap that an unreadable cell left. That cell's error says more.
  return draftRow(context, kind, input, current).catch((error: unknown) =>
    entry.errors.length > 0 && error instanceof TypeError
      ? applyRules(kind, input, INPUT, context.settings, current)
      : Promise.reject(error),
  );
}

/** A cell that could not be read must not be reported as missing too. */
function addCellErrors(kind: Kind, change: Change): void {
  const { errors } = change.entry;
  if (errors.length === 0) return;
  const unread = errors.map(({ field }) => kind.relations[field]?.field ?? field);
  change.errors = [...errors, ...change.errors.filter(({ field }) => !unread.includes(field))];
}
