import type { Change } from '../database/change-feed.js';
import type { Builder } from '../graphql/builder.js';
import { requireScope } from '../graphql/context.js';
import { CATALOG_SCOPES } from '../model/make-kind.js';
import { findAnyRecord } from '../records/read.js';
import { RecordChanges } from '../records/record-changes.js';
import { changeActionType, resolveChange } from '../records/schema/changes.js';
import { catalogItemType, catalogKindType, kindsNamed } from './catalog-item.js';

export function addCatalogChanges(builder: Builder): void {
  const CatalogChange = builder.objectRef<Change>('CatalogChange').implement({
    description: 'A committed change to the catalog.',
    fields: (t) => ({
      action: t.expose('action', { type: changeActionType(builder), description: 'What happened.' }),
      kind: t.field({
        type: catalogKindType(builder),
        description: 'To which kind of item.',
        resolve: ({ table }) => builder.model.kindOfTable(table).name,
      }),
      id: t.exposeID('id', { nullable: true, description: "The item's id. Null for `BULK`." }),
      item: t.field({
        type: catalogItemType(builder),
        nullable: true,
        description: 'The item as it is now. Null if it is gone, and for `BULK`.',
        resolve: ({ id }, _args, context) => findAnyRecord(context, id ?? null),
      }),
    }),
  });

  builder.subscriptionField('catalogChanged', (t) =>
    t.field({
      type: CatalogChange,
      description: 'Tells of each change to a catalog item, from any source. Needs the scope `catalog:read`.',
      args: {
        kinds: t.arg({
          type: [catalogKindType(builder)],
          description: 'The kinds to watch. By default, all.',
        }),
      },
      subscribe(_root, { kinds }, context) {
        requireScope(context, CATALOG_SCOPES.read);
        return new RecordChanges(context, kindsNamed(context.model, kinds));
      },
      resolve: resolveChange,
    }),
  );
}
