import { NOTHING, raw, type Sql, sql } from '../../common/sql.js';
import { type Context, requireScope } from '../../graphql/context.js';
import { fieldsOf, type Kind, type TableField } from '../../model/kind.js';
import { columnOf } from '../columns.js';
import type { List } from './list.js';
import { type Statement, underParents } from './statements.js';

export interface ValueCount {
  value: string;
  count: number;
}

const alphabet = new Intl.Collator('und', { numeric: true });

/** The fields whose values can be counted. */
export function facetFields(kind: Kind): TableField[] {
  return fieldsOf(kind).filter(({ declared }) => declared?.facet);
}

/** The `top` most common values of a field, over those of the lists whose kinds have it as a facet. */
export async function countValues(
  context: Context,
  lists: List[],
  name: string,
  top: number,
): Promise<ValueCount[]> {
  const counted = lists.flatMap((list) =>
    facetFields(list.kind).flatMap((field) => (field.name === name ? { list, field } : [])),
  );
  for (const { field } of counted) requireScope(context, field.scope);
  // A value can lead overall without leading in any one kind.
  const most = counted.length > 1 ? undefined : top;
  const found = await Promise.all(
    counted.map(({ list, field }) =>
      list.summarize<{ value: unknown; count: number }>(name, `values ${most}`, commonest(field, most)),
    ),
  );
  const totals = new Map<string, number>();
  for (const { value, count } of found.flat())
    totals.set(String(value), (totals.get(String(value)) ?? 0) + count);
  const counts = [...totals].map(([value, count]) => ({ value, count }));
  if (most !== undefined) return counts;
  return counts.sort((a, b) => b.count - a.count || alphabet.compare(a.value, b.value)).slice(0, top);
}

/** Counts each value, or each entry of a list. Equal counts come in the order of their values. */
function commonest(field: TableField, most: number | undefined): Statement {
  const { type } = field;
  const column = columnOf(field);
  const values = raw(type.entry ? `unnest(${column})` : column);
  const inOrder = raw(type.postgres.startsWith('text') ? 'held COLLATE "und-x-icu"' : 'held');
  const statement = (parentId: Sql, source: Sql): Sql => sql`
    SELECT parent AS "_parentId", ${raw(type.select('held'))} AS value, count FROM (
      SELECT parent, held, count(*)::int AS count,
        row_number() OVER (PARTITION BY parent ORDER BY count(*) DESC, ${inOrder}) AS place
      FROM (SELECT ${parentId} AS parent, ${values} AS held ${source}) given
      WHERE held IS NOT NULL GROUP BY parent, held
    ) counted ${most === undefined ? NOTHING : sql`WHERE place <= ${most}::int`} ORDER BY place`;
  return {
    forOne: (source) => statement(sql`NULL::text`, source),
    forMany: (batch) => statement(batch.parentId, underParents(batch)),
  };
}
