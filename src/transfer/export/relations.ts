import { sql } from '../../common/sql.js';
import type { Context } from '../../graphql/context.js';
import type { Kind, Values } from '../../model/kind.js';
import { selectList, tableOf } from '../../records/columns.js';
import { withoutHiddenIds } from '../../records/hidden-ids.js';
import type { Link } from '../kinds.js';
import { findNamed, namingFields } from '../names.js';
import { cellText } from './text.js';

/** Gives the rows, under each link's name, the names of those related records that the caller can see. */
export async function* withNames(
  context: Context,
  kind: Kind,
  links: Link[],
  batches: AsyncIterable<Values[]>,
): AsyncGenerator<Values[]> {
  for await (const batch of batches) {
    const rows = await withoutHiddenIds(context, kind, batch);
    for (const link of links) await addNames(context, link, rows);
    yield rows;
  }
}

async function addNames(
  context: Context,
  { name, field, target, many }: Link,
  rows: Values[],
): Promise<void> {
  const idsOf = (row: Values): string[] => [row[field] ?? []].flat() as string[];
  const names = await namesOf(context, target, [...new Set(rows.flatMap(idsOf))]);
  const lists = rows.map((row) => idsOf(row).map((id) => names.get(id) ?? id));
  // "Simon, Garfunkel" would read back as one record, if one had that name.
  const cells = lists.filter((list) => list.length > 1).map((list) => cellText(list));
  const misread = await findNamed(context, target, cells);
  rows.forEach((row, index) => {
    const list = lists[index] as string[];
    if (!many) row[name] = list[0] ?? null;
    else if (!misread.has(cellText(list))) row[name] = list;
  });
}

/** By id, the display names that lead back to their record and to no other. */
async function namesOf(context: Context, kind: Kind, ids: string[]): Promise<Map<string, string>> {
  const field = namingFields(context, kind).find(({ name }) => name === kind.displayField);
  if (!field || ids.length === 0) return new Map();
  const rows = await context.db.$queryRaw<{ id: string; _name: unknown }[]>(sql`
    SELECT t.id, ${selectList([{ ...field, name: '_name' }])} FROM ${tableOf(kind)} t WHERE t.id = ANY(${ids}::text[])`);
  const named = rows.flatMap(({ id, _name }): [string, string][] =>
    _name === null ? [] : [[id, String(_name)]],
  );
  const found = await findNamed(context, kind, new Map(named).values());
  return new Map(named.filter(([id, name]) => found.get(name)?.join() === id));
}
