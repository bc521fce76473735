import { snakeCase } from '../common/words.js';
import { oncePerSchema } from '../graphql/builder.js';
import { imageType } from '../images/images-schema.js';
import { isImage } from '../model/images.js';
import { displayNameOf, type Kind, type Row } from '../model/kind.js';
import { CATALOG_FIELDS } from '../model/make-kind.js';
import type { Model } from '../model/model.js';
import { nodeType, recordType, typeOfRecord } from '../records/schema/objects.js';
export const catalogItemType = oncePerSchema((builder) =>
  builder.interfaceRef<Row>('CatalogItem').implement({
    description: 'Anything in the catalog.',
    interfaces: [nodeType(builder)],
    resolveType: typeOfRecord,
    fields: (t) => ({
      displayName: t.string({
        description: "The item's name or title.",
        resolve: (item, _args, { model }) => displayNameOf(model.kindOfId(item.id) as Kind, item),
      }),
      category: t.field({
        type: recordType(builder, builder.model.kind('Category')),
        nullable: true,
        description: CATALOG_FIELDS.category.description,
      }),
      // A kind of which the user has taken the name cannot have it.
      ...(builder.model.catalog.every(({ fields }) => isImage(fields.imageId)) && {
        image: t.field({
          type: imageType(builder),
          nullable: true,
          description: CATALOG_FIELDS.image.description,
        }),
      }),
    }),
  }),
);

export const catalogKindType = oncePerSchema((builder) =>
  builder.enumType('CatalogKind', {
    description: 'A kind of catalog item.',
    values: Object.fromEntries(
      builder.model.catalog.map(({ name }) => [
        snakeCase(name).toUpperCase(),
        { value: name, description: `The type \`${name}\`.` },
      ]),
    ),
  }),
);

/** The kinds that a `kinds` argument names. None means all. */
export function kindsNamed({ catalog }: Model, names: readonly string[] | null | undefined): Kind[] {
  return catalog.filter(({ name }) => !names || names.includes(name));
}
