// Hands a batch of rows to the write sequence.

import { idsOf } from '../../common/collections.js';
import { type FieldError, invalid, ValidationIssue } from '../../fields/errors.js';
import type { Context } from '../../graphql/context.js';
import type { Kind } from '../../model/kind.js';
import { isRestricted } from '../../records/row-rules.js';
import { hasDraftHooks } from '../../records/write/hooks.js';
import { lockIds } from '../../records/write/locks.js';
import { keyText } from '../../records/write/natural-keys.js';
import { type KnownKeys, notFound } from '../../records/write/unique-and-references.js';
import type { Change, Input } from '../../records/write/validation.js';
import type { Write } from '../../records/write/write-sequence.js';
import { type Entry, INPUT, linkedIds } from './entries.js';
import { findForeignIds } from './foreign-ids.js';
import { freeMatches, type KeyedRow, keyedRow, type Match, matchRows, mayShareKey } from './matched-rows.js';
import type { RowErrors } from './row-errors.js';

/** `text` is its key as one text. */
type PreparedRow = KeyedRow & { text?: string };

interface RowInput extends Input {
  row: PreparedRow;
  current?: Match;
  /** Set if it matches several records, or the same as an earlier row. */
  matchError?: FieldError;
}

export type RowChange = Change<RowInput>;

/** Matches the rows to their records, and gives their write, but for its way of storing. */
export async function writeOfRows(
  context: Context,
  kind: Kind,
  entries: Entry[],
  rowErrors: RowErrors,
): Promise<Omit<Write<RowInput>, 'store'>> {
  const rows = entries.map((entry): PreparedRow => {
    const row = keyedRow(kind, context.settings, entry);
    return Object.assign(row, { text: row.key && keyText(kind, row.key) });
  });
  const matches = await matchRows(context, kind, rows);
  const foreign = await findForeignIds(context, kind, rows);
  /** The good rows of this batch that have taken each id and key. */
  const taken = new Map<string | undefined, number>();

  async function lock(): Promise<{ rows: Match[]; areWhole: true }> {
    const records = matches.flat();
    await lockIds(context, kind, idsOf(records));
    return { rows: records, areWhole: true };
  }

  return {
    kind,
    given: rows.map(({ input }) => input),
    // Only row rules need a record to stay as it was read.
    lock: isRestricted(context, kind, 'write') ? lock : null,
    *inputs() {
      for (const [index, row] of rows.entries()) {
        const { entry } = row;
        const found = freeMatches(kind, row, matches[index] as Match[], taken);
        const [current] = found;
        yield {
          row,
          current,
          values: current ? entry.input : row.input,
          path: INPUT,
          id: row.id ?? entry.newId,
          isIncomplete: entry.errors.length > 0,
          matchError: findMatchError(kind, row, found, taken),
        };
      }
    },
    review(change) {
      const { row, current, matchError } = change.input;
      addCellErrors(kind, change);
      if (!current && foreign.has(row.id)) change.errors.push(notFound([kind]).at([...INPUT, 'id']));
      if (matchError) change.errors.push(matchError);
      if (change.errors.length > 0) return;
      for (const name of [current?.id, row.id, row.text]) if (name) taken.set(name, row.entry.row);
    },
    onError({ row, matchError }, errors) {
      // The record that may not be written is then not the row's own.
      const isMismatch = matchError && errors[0]?.code === 'FORBIDDEN';
      rowErrors.add(row.entry.row, isMismatch ? [matchError] : errors);
    },
    skip: { knownKeys: knownKeys(context, kind), memoryLimit: true },
  };
}

function findMatchError(
  kind: Kind,
  row: PreparedRow,
  [current, second]: Match[],
  taken: Map<string | undefined, number>,
): FieldError | undefined {
  const { id, key, text } = row;
  const sameRecord = current?._matchedBy ?? taken.get(current?.id) ?? taken.get(id);
  const earlier = sameRecord ?? (mayShareKey(kind, row) ? undefined : taken.get(text));
  if (earlier === undefined && !second) return undefined;
  const isById = sameRecord !== undefined && id !== undefined && id === (current?.id ?? id);
  const issue =
    earlier === undefined
      ? invalid(`matches more than one ${kind.noun}. Give the row an id, or the rest of its key`)
      : new ValidationIssue('DUPLICATE', `repeats that of row ${earlier}`, { row: earlier });
  return issue.at([...INPUT, key && !isById ? key.field : 'id']);
}

/** A cell that could not be read must not be reported as missing too. */
function addCellErrors(kind: Kind, change: RowChange): void {
  const { errors } = change.input.row.entry;
  if (errors.length === 0) return;
  const unread = errors.map(({ field }) => kind.relations[field]?.field ?? field);
  change.errors = [...errors, ...change.errors.filter(({ field }) => !unread.includes(field))];
}

/** Matching has looked up a row's key, and linking its related records, which may have yet to be stored. */
function knownKeys(context: Context, kind: Kind): KnownKeys<RowChange> {
  // A hook can give another row this row's key, and a hidden record can have it unmatched.
  const isKeyFree = !hasDraftHooks(kind) && !isRestricted(context, kind);
  const isRepeat = ({ errors }: RowChange): boolean => errors.some(({ code }) => code === 'DUPLICATE');
  return {
    isFree(change, name) {
      const { id, key } = change.input.row;
      const isKey =
        !id && key && key.values[name] === change.values[name] && Object.keys(key.values).length === 1;
      return (isKey && isKeyFree) || isRepeat(change);
    },
    exists(change, name, id) {
      const linked = kind.references[name] && linkedIds(change.input.row.entry, name);
      return (Array.isArray(linked) ? linked.includes(id) : linked === id) || isRepeat(change);
    },
  };
}
