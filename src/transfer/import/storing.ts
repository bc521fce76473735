import { isDeepStrictEqual } from 'node:util';
import type { Queryable } from '../../database/client.js';
import { type Context, requireScope } from '../../graphql/context.js';
import { groupBy } from '../../graphql/loaders.js';
import type { Kind, Values } from '../../model/kind.js';
import { givenRows, insertStatement, updateRows, writableNames } from '../../records/write/statements.js';
import type { Change } from './judging.js';
import { addClaims } from './matching.js';

export interface Counts {
  created: number;
  updated: number;
  unchanged: number;
}

/** An exported record keeps these, so that a copy of a catalog lists in the same order. */
const HISTORY = ['version', 'createdAt', 'updatedAt'];

/** Writes the changes, none of which has an error, and adds them to `counts`. */
export async function store(
  tx: Queryable,
  context: Context,
  kind: Kind,
  changes: Change[],
  counts: Counts,
): Promise<void> {
  const claims = new Map<string, number>();
  const [inserts, updates]: [Values[], Values[]] = [[], []];
  for (const { entry, id, values, current } of changes) {
    claims.set(id, entry.row);
    if (!current) {
      if (entry.input.id) for (const name of HISTORY) if (entry.input[name]) values[name] = entry.input[name];
      inserts.push(Object.assign(values, { id }));
      continue;
    }
    // For a caller who may not read, "unchanged" would confirm a guess.
    const differs = ([name, value]: [string, unknown]): boolean =>
      !context.caller.can(kind.readScope) || !isDeepStrictEqual(value, current[name]);
    const changed = Object.entries(values).filter(differs);
    if (changed.length > 0) updates.push({ id, ...Object.fromEntries(changed) });
  }

  for (const rows of groupBy(updates, (row) => Object.keys(row).join()).values()) {
    await updateRows(tx, kind, Object.keys(rows[0] as Values).slice(1), rows);
  }
  for (const [history, rows] of groupBy(inserts, (row) => HISTORY.filter((name) => name in row).join())) {
    const names = ['id', ...writableNames(kind), ...history.split(',').filter(Boolean)];
    await tx.$executeRaw(
      insertStatement(kind, names, givenRows(kind, [...names, ...Object.keys(kind.parts)], rows)),
    );
  }
  await addClaims(tx, claims);
  await keepOptOuts(tx, context, changes);
  counts.created += inserts.length;
  counts.updated += updates.length;
  counts.unchanged += changes.length - inserts.length - updates.length;
}

/** A file can opt a number out, so that moving customers loses no opt-out. It never opts one in. */
async function keepOptOuts(tx: Queryable, context: Context, changes: Change[]): Promise<void> {
  const phones = changes.flatMap(({ entry, values, current }) => {
    const phone = 'phone' in values ? values.phone : current?.phone;
    return entry.input.optedOut &&
      typeof phone === 'string' &&
      !(current?.optedOut && current.phone === phone)
      ? { phone }
      : [];
  });
  if (phones.length === 0) return;
  requireScope(context, 'messages:send');
  await tx.optOut.createMany({ data: phones, skipDuplicates: true });
}
