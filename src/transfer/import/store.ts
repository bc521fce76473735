// An import's way of storing: it writes only what differs, and reads nothing back.

import { isDeepStrictEqual } from 'node:util';
import { groupBy } from '../../common/collections.js';
import type { Context } from '../../graphql/context.js';
import type { Kind, Values } from '../../model/kind.js';
import { withoutHiddenIds } from '../../records/hidden-ids.js';
import { insertedNames, insertStatement, updateRows } from '../../records/write/statements.js';
import { keepOptOuts } from './customers.js';
import { HISTORY } from './entries.js';
import { addMatchedRows } from './matched-rows.js';
import type { RowChange } from './write-rows.js';

/** Returns the changes that it wrote. Those whose links are `deferred` count, whatever else they change. */
export async function storeRows(
  context: Context,
  kind: Kind,
  changes: RowChange[],
  deferred?: Set<RowChange>,
): Promise<RowChange[]> {
  const { db, caller } = context;
  // For a caller who may not read, "unchanged" would confirm a guess.
  const mayCompare = caller.can(kind.readScope);
  const rowsById = new Map<string, number>();
  const [inserts, updates]: [Values[], Values[]] = [[], []];
  const written: RowChange[] = [];
  for (const change of changes) {
    const { id, values } = change;
    const { row, current } = change.input;
    rowsById.set(id, row.entry.row);
    if (current) {
      const changed = Object.entries(values).filter(
        ([name, value]) => !mayCompare || !isDeepStrictEqual(value, current[name]),
      );
      if (changed.length === 0 && !deferred?.has(change)) continue;
      updates.push({ id, ...Object.fromEntries(changed) });
    } else {
      const { input } = row.entry;
      if (input.id) for (const name of HISTORY) if (input[name]) values[name] = input[name];
      inserts.push(Object.assign(values, { id }));
    }
    written.push(change);
  }

  for (const [history, rows] of groupBy(inserts, (row) => HISTORY.filter((name) => name in row).join())) {
    const names = [...insertedNames(kind), ...history.split(',').filter(Boolean)];
    await db.$executeRaw(insertStatement(kind, names, rows));
  }
  for (const rows of groupBy(updates, (row) => Object.keys(row).join()).values())
    await updateRows(db, kind, Object.keys(rows[0] as Values).slice(1), rows);
  await addMatchedRows(db, rowsById);
  await keepOptOuts(context, kind, changes);
  return written;
}

/** A relation that is given as the caller sees it stays as it is, so that their own export changes nothing. */
export async function keepHiddenLinks(context: Context, kind: Kind, changes: RowChange[]): Promise<void> {
  const updates = changes.filter(({ ownId }) => ownId);
  const stored = updates.map(({ input }) => input.current as Values);
  const seen = await withoutHiddenIds(context, kind, stored);
  for (const name of Object.keys(kind.references)) {
    for (const [index, { values }] of updates.entries())
      if (isDeepStrictEqual(values[name], seen[index]?.[name])) values[name] = stored[index]?.[name];
  }
}
