import { raw, type Sql, sql } from '../common/sql.js';
import { type FieldError, throwIfAny } from '../fields/errors.js';
import { oncePerSchema } from '../graphql/builder.js';
import type { Context } from '../graphql/context.js';
import { fieldNamed, type Kind, type Row } from '../model/kind.js';
import { columnOf } from '../records/columns.js';
import type { List } from '../records/list/list.js';
import { summary } from '../records/list/statements.js';
import { findRecord, unlessHidden } from '../records/read.js';
import { defineFacets, mostFacets, readTop, TOP } from '../records/schema/facets.js';
import { recordType } from '../records/schema/objects.js';
import { category } from './category.js';

interface CategoryCount {
  category: Row;
  count: number;
}

const categoryOf = (kind: Kind): Sql => raw(columnOf(fieldNamed(kind, 'categoryId')));

async function countByCategory(context: Context, lists: List[]): Promise<Map<string | null, number>> {
  const groups = await Promise.all(
    lists.map((list) =>
      list.summarize<{ id: string | null; count: number }>(
        'categoryId',
        'facets',
        summary(sql`${categoryOf(list.kind)} AS id, count(*)::int AS count`, categoryOf(list.kind)),
      ),
    ),
  );
  const counts = new Map<string | null, number>();
  const seen = await Promise.all(
    groups.flat().map(async ({ id, count }) => ({ id: await unlessHidden(context, id), count })),
  );
  for (const { id, count } of seen) counts.set(id, (counts.get(id) ?? 0) + count);
  return counts;
}

const categoryFacetType = oncePerSchema((builder) =>
  builder.objectRef<CategoryCount>('CategoryFacet').implement({
    description: 'How many matching items are in one category.',
    fields: (t) => ({
      category: t.expose('category', {
        type: recordType(builder, builder.model.kind(category.name)),
        description: 'The category.',
      }),
      count: t.exposeInt('count', { description: 'How many items.' }),
    }),
  }),
);

async function largestCategories(context: Context, lists: List[], top: number): Promise<CategoryCount[]> {
  const counts = [...(await countByCategory(context, lists))].flatMap(([id, count]) =>
    id === null ? [] : { id, count },
  );
  const largest = counts.sort((a, b) => b.count - a.count || (a.id < b.id ? -1 : 1)).slice(0, top);
  const categories = context.model.kind(category.name);
  const found = await Promise.all(largest.map(({ id }) => findRecord(context, categories, id)));
  return largest.flatMap(({ count }, index) => (found[index] ? { count, category: found[index] } : []));
}

export const catalogFacetsType = oncePerSchema((builder) => {
  const type = defineFacets(
    builder,
    'CatalogFacets',
    'Counts of the items that match a filter and a search.',
  );
  builder.objectFields(type, (t) => ({
    categories: t.field({
      type: [categoryFacetType(builder)],
      description: 'The categories that have a match, largest count first.',
      args: { top: t.arg.int(TOP) },
      extensions: { mostRows: mostFacets },
      resolve({ lists }, args, context) {
        const errors: FieldError[] = [];
        const top = readTop(args.top, errors);
        throwIfAny(errors);
        return largestCategories(context, lists, top);
      },
    }),
    uncategorized: t.int({
      description: 'How many matching items have no category.',
      resolve: async ({ lists }, _args, context) => (await countByCategory(context, lists)).get(null) ?? 0,
    }),
  }));
  return type;
});
