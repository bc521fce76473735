import { builder } from '../graphql/builder.js';
import { addMutations, addQueries, addRelation, Node, reference } from '../records/index.js';
import type { Kind, Row, Values } from '../records/kind.js';
import { typeOfRecord } from '../records/schema/objects.js';
import { categories } from './category.js';
import { addFacets } from './facets.js';
import { addStats } from './stats.js';

const CATEGORY = 'The category that the item is in.';

export const categoryId = reference("The id of the item's category.", () => [categories]);

/** The kinds of catalog item, each with the field that names its items. */
const nameFields = new Map<Kind, string>();

export function catalogKinds(): Kind[] {
  return [...nameFields.keys()];
}

export function displayName(item: Row): string {
  const kind = catalogKinds().find(({ prefix }) => item.id.startsWith(`${prefix}_`)) as Kind;
  return (item as Values)[nameFields.get(kind) as string] as string;
}

export const CatalogItem = builder.interfaceRef<Row>('CatalogItem').implement({
  description: 'Anything in the catalog.',
  interfaces: [Node],
  resolveType: typeOfRecord,
  fields: (t) => ({
    displayName: t.string({ description: "The item's name or title.", resolve: displayName }),
    category: t.field({ type: categories.ref, nullable: true, description: CATEGORY }),
  }),
});

/** Gives a kind its queries, its mutations, its facets and stats, and its place in categories. */
export function addToCatalog<Shape extends Row & { categoryId: string | null }>(
  kind: Kind<Shape>,
  options: { displayName: keyof Shape & string },
): void {
  nameFields.set(kind, options.displayName);
  addQueries(kind);
  addMutations(kind);
  addFacets(kind);
  addStats(kind);
  addRelation(kind, categories, { parent: CATEGORY, children: `The ${kind.plural} in this category.` });
}
