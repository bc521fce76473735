// For whole records that leave by another way than GraphQL's fields, which use `unlessHidden`.

import { groupBy } from '../common/collections.js';
import { selectValue, selectValues, sql } from '../common/sql.js';
import type { Context } from '../graphql/context.js';
import { withConnection } from '../graphql/database-reads.js';
import { type Kind, prefixOf, type Values } from '../model/kind.js';
import { tableOf } from './columns.js';
import { allowedRows, isNotHidden } from './list/where.js';
import { isAnyRestricted, isRestricted } from './row-rules.js';

const IDS_AT_ONCE = 10_000;

/** Those of these ids that belong to rows, of these kinds, which the caller may not see. */
export async function findHidden(
  context: Context,
  kinds: readonly Kind[],
  given: readonly unknown[],
): Promise<Set<unknown>> {
  if (!isAnyRestricted(context, kinds)) return new Set();
  const ids = [...new Set(given)].filter((id) => typeof id === 'string');
  if (ids.length === 0) return new Set();
  const hidden = await withConnection(context, () =>
    selectValues(
      context.db,
      sql`SELECT _id FROM unnest(${ids}::text[]) _id WHERE NOT ${isNotHidden(context, kinds, sql`_id`)}`,
    ),
  );
  return new Set(hidden);
}

/** The records as the caller sees them: the id of a hidden row is null, or is left out of its list. */
export async function withoutHiddenIds<Shape extends Values>(
  context: Context,
  kind: Kind,
  rows: Shape[],
): Promise<Shape[]> {
  const names = Object.keys(kind.references);
  const targets = [...new Set(Object.values(kind.references).flat())];
  if (!isAnyRestricted(context, targets)) return rows;
  const held = rows.flatMap((row) => names.flatMap((name) => row[name]));
  const hidden = await findHidden(context, targets, held);
  const seen = (value: unknown): unknown =>
    Array.isArray(value) ? value.filter((id) => !hidden.has(id)) : hidden.has(value) ? null : value;
  return rows.map((row) => ({
    ...row,
    ...Object.fromEntries(names.filter((name) => name in row).map((name) => [name, seen(row[name])])),
  }));
}

/**
 * Those of these ids that the caller may be shown. The rule cannot be put to a record that is gone, so its id is left
 * out. Lists that are asked about together share their statements, and no id costs a promise or a row of its own.
 */
export async function visibleIds(context: Context, ids: string[]): Promise<string[]> {
  const kinds = new Set(ids.map((id) => context.model.kindOfId(id)));
  if (![...kinds].some((kind) => kind && isRestricted(context, kind))) return ids;
  const hidden = await context.loaders.load('visible ids', JSON.stringify(ids), async (lists) => {
    const found = await findHiddenOrGone(context, lists);
    return new Map(lists.map((list) => [list, found]));
  });
  return ids.filter((id) => !hidden?.has(id));
}

async function findHiddenOrGone(context: Context, lists: string[]): Promise<Set<string>> {
  const hidden = new Set<string>();
  let waiting: string[] = [];
  for (const [index, list] of lists.entries()) {
    waiting = waiting.concat(JSON.parse(list));
    if (waiting.length < IDS_AT_ONCE && index < lists.length - 1) continue;
    for (const ids of groupBy([...new Set(waiting)], (id) => prefixOf(id) ?? '').values())
      for (const id of await findUnreadable(context, ids)) hidden.add(id);
    waiting = [];
  }
  return hidden;
}

/** The ids are all of one kind. */
async function findUnreadable(context: Context, ids: string[]): Promise<string[]> {
  const kind = context.model.kindOfId(ids[0] as string);
  if (!kind || !isRestricted(context, kind)) return [];
  return withConnection(context, () =>
    selectValue<string[]>(
      context.db,
      sql`
      SELECT ARRAY(
        SELECT _id FROM unnest(${ids}::text[]) _id
        WHERE NOT EXISTS (SELECT FROM ${tableOf(kind)} t WHERE t.id = _id AND ${allowedRows(context, kind)})
      )`,
    ),
  );
}
