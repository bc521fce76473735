// For whole records that leave by another road than GraphQL's fields, which use `unlessHidden`.

import { sql } from '../database/sql.js';
import type { Context } from '../graphql/context.js';
import { withConnection } from '../graphql/fetching.js';
import type { Kind, Values } from '../model/kind.js';
import { isNotHidden } from './list/where.js';
import { isRestricted } from './row-rules.js';

/** Those of these ids that belong to rows, of these kinds, which the caller may not see. */
export async function findHidden(
  context: Context,
  kinds: readonly Kind[],
  given: readonly unknown[],
): Promise<Set<unknown>> {
  if (!kinds.some((kind) => isRestricted(context, kind))) return new Set();
  const ids = [...new Set(given)].filter((id) => typeof id === 'string');
  if (ids.length === 0) return new Set();
  const rows = await withConnection(context, () =>
    context.db.$queryRaw<{ id: string }[]>(
      sql`SELECT _id AS id FROM unnest(${ids}::text[]) _id WHERE NOT ${isNotHidden(context, kinds, sql`_id`)}`,
    ),
  );
  return new Set(rows.map(({ id }) => id));
}

/** The records as the caller sees them: the id of a hidden row is null, or is left out of its list. */
export async function withoutHiddenIds<Shape extends Values>(
  context: Context,
  kind: Kind,
  rows: Shape[],
): Promise<Shape[]> {
  const names = Object.keys(kind.references);
  const targets = [...new Set(Object.values(kind.references).flat())];
  if (!targets.some((target) => isRestricted(context, target))) return rows;
  const held = rows.flatMap((row) => names.flatMap((name) => row[name]));
  const hidden = await findHidden(context, targets, held);
  const seen = (value: unknown): unknown =>
    Array.isArray(value) ? value.filter((id) => !hidden.has(id)) : hidden.has(value) ? null : value;
  return rows.map((row) => ({
    ...row,
    ...Object.fromEntries(names.filter((name) => name in row).map((name) => [name, seen(row[name])])),
  }));
}
