import { isDeepStrictEqual } from 'node:util';
import type { Queryable } from '../../database/client.js';
import { type Context, requireScope } from '../../graphql/context.js';
import { groupBy } from '../../graphql/loaders.js';
import { recordConsent } from '../../messaging/consent/record.js';
import type { Kind, Values } from '../../model/kind.js';
import { givenRows, insertStatement, updateRows, writableNames } from '../../records/write/statements.js';
import type { DeferredLinks } from './deferred-links.js';
import { HISTORY } from './entries.js';
import { afterWrites } from './hooks.js';
import { addMatchedRows } from './matched-rows.js';
import { keepHiddenLinks, keepInReach } from './permissions.js';
import type { RowErrors } from './row-errors.js';
import type { Change } from './validation.js';

export interface Counts {
  created: number;
  updated: number;
  unchanged: number;
}

/** Writes the changes, none of which has an error. Each is then counted, unless a row rule or `afterWrite` refuses it. */
export async function store(
  context: Context,
  kind: Kind,
  changes: Change[],
  counts: Counts,
  rowErrors: RowErrors,
  deferredLinks?: DeferredLinks,
): Promise<void> {
  const { db } = context;
  await keepHiddenLinks(context, kind, changes);
  const held = await deferredLinks?.defer(changes);
  const rowsById = new Map<string, number>();
  const [inserts, updates]: [Values[], Values[]] = [[], []];
  const written: Change[] = [];
  for (const change of changes) {
    const { entry, id, values, current } = change;
    rowsById.set(id, entry.row);
    if (current) {
      // For a caller who may not read, "unchanged" would confirm a guess.
      const differs = ([name, value]: [string, unknown]): boolean =>
        !context.caller.can(kind.readScope) || !isDeepStrictEqual(value, current[name]);
      const changed = Object.entries(values).filter(differs);
      if (changed.length === 0 && !held?.has(change)) continue;
      updates.push({ id, ...Object.fromEntries(changed) });
    } else {
      if (entry.input.id) for (const name of HISTORY) if (entry.input[name]) values[name] = entry.input[name];
      inserts.push(Object.assign(values, { id }));
    }
    written.push(change);
  }

  for (const [history, rows] of groupBy(inserts, (row) => HISTORY.filter((name) => name in row).join())) {
    const names = ['id', ...writableNames(kind), ...history.split(',').filter(Boolean)];
    await db.$executeRaw(
      insertStatement(kind, names, givenRows(kind, [...names, ...Object.keys(kind.parts)], rows)),
    );
  }
  for (const rows of groupBy(updates, (row) => Object.keys(row).join()).values()) {
    await updateRows(db, kind, Object.keys(rows[0] as Values).slice(1), rows);
  }
  await addMatchedRows(db, rowsById);
  if (kind.fields.optedOut?.computed) await keepOptOuts(db, context, changes);
  const whole = written
    .filter((change) => !held?.has(change))
    .map(({ id, entry, current }) => ({ id, row: entry.row, before: current }));
  await afterWrites(context, kind, await keepInReach(context, kind, whole, rowErrors), rowErrors);
  for (const { entry, current } of written)
    if (!rowErrors.has(entry.row)) counts[current ? 'updated' : 'created'] += 1;
  counts.unchanged += changes.length - written.length;
}

/** A file can opt a number out, so that moving customers loses no opt-out. It never opts one in. */
async function keepOptOuts(tx: Queryable, context: Context, changes: Change[]): Promise<void> {
  const phones = changes.flatMap(({ entry, values, current }) => {
    const phone = 'phone' in values ? values.phone : current?.phone;
    return entry.input.optedOut &&
      typeof phone === 'string' &&
      !(current?.optedOut && current.phone === phone)
      ? phone
      : [];
  });
  if (phones.length === 0) return;
  requireScope(context, 'messages:send');
  await recordConsent(tx, phones, { optedOut: true, source: 'IMPORT' });
}
