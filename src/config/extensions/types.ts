import { catalogItemType } from '../../catalog/catalog-item.js';
import type { Builder } from '../../graphql/builder.js';
import { orderType, whereType } from '../../records/schema/filters.js';
import { nodeType, recordType } from '../../records/schema/objects.js';
/** The schema's types that the config's own fields can return or take, by name. */
export function typesOf(builder: Builder): Record<string, unknown> {
  const { kinds, catalog } = builder.model;
  const ofKinds = kinds.flatMap((kind) => [
    recordType(builder, kind),
    whereType(builder, kind),
    orderType(builder, kind),
  ]);
  const interfaces = [nodeType(builder), ...(catalog.length > 0 ? [catalogItemType(builder)] : [])];
  return Object.fromEntries([...ofKinds, ...interfaces].map((type) => [type.name, type]));
}
