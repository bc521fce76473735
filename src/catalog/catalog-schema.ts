import type { Builder } from '../graphql/builder.js';
import { addFacets } from '../records/schema/facets.js';
import { recordType } from '../records/schema/objects.js';
import { catalogItemType } from './catalog-item.js';
import { addCatalogChanges } from './changes.js';
import { catalogFacetsType } from './facets.js';
import { addMeasureNutrients } from './food.js';
import { addSearch } from './search.js';
import { addStock } from './stock.js';
/** Adds what catalog items have beyond other records, and what spans their kinds. */
export function addCatalog(builder: Builder): void {
  const { catalog } = builder.model;
  if (catalog.length === 0) return;
  for (const kind of catalog) {
    recordType(builder, kind).addInterfaces([catalogItemType(builder)]);
    addFacets(builder, kind, catalogFacetsType(builder));
  }
  addMeasureNutrients(builder);
  addStock(builder);
  addSearch(builder);
  addCatalogChanges(builder);
}
