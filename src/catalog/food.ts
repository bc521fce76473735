import { builder } from '../graphql/builder.js';
import { defineKind, defineParts, Node, number, storedFields, text } from '../records/index.js';
import { findParts } from '../records/read.js';
import { addToCatalog, CatalogItem, categoryId } from './catalog-item.js';
import { CATALOG_KIND } from './category.js';

const AMOUNT = { min: 0, max: 1_000_000 };

export const measures = defineParts({
  name: 'Measure',
  description: 'Household amounts of the food, such as a cup.',
  max: 100,
  readScope: CATALOG_KIND.readScope,
  fields: {
    label: text('The amount in words, such as `1 tbsp`.', { required: true, max: 200 }),
    grams: number('Its weight in grams.', { required: true, above: 0, max: AMOUNT.max }),
  },
});

export const foods = defineKind({
  name: 'Food',
  plural: 'foods',
  prefix: 'food',
  ...CATALOG_KIND,
  naturalKeys: [['code'], ['name']],
  fields: {
    name: text('What the food is called.', { required: true, max: 200 }),
    code: text('An outside identifier, such as its USDA number.', { max: 100, unique: true }),
    calories: number('Kilocalories in 100 g. Null is unknown.', AMOUNT),
    protein: number('Grams of protein in 100 g. Null is unknown.', AMOUNT),
    fat: number('Grams of fat in 100 g. Null is unknown.', AMOUNT),
    carbohydrate: number('Grams of carbohydrate in 100 g. Null is unknown.', AMOUNT),
    categoryId,
  },
  parts: { measures },
});

builder.objectType(foods.ref, {
  description: 'A food and its nutrients.',
  interfaces: [Node, CatalogItem],
  fields: (t) => ({
    ...storedFields(t, foods),
    measures: t.field({
      type: [measures.ref],
      description: measures.description,
      // A measure's nutrients have the names of the food's, so asking for one loads the other.
      extensions: { reads: [] },
      resolve: (food, _args, context) => findParts(context, foods, measures, food),
    }),
  }),
});

builder.objectType(measures.ref, {
  description: 'A household amount of a food, and the nutrients in it.',
  fields(t) {
    const nutrient = (name: string, unit: string, places: number) =>
      t.float({
        nullable: true,
        description: `${unit} in this amount, to the nearest ${1 / 10 ** places}. Null is unknown.`,
        resolve({ owner, grams }) {
          const per100Grams = owner[name] as number | null;
          return per100Grams === null
            ? null
            : Math.round(per100Grams * grams * 10 ** (places - 2)) / 10 ** places;
        },
      });
    return {
      ...storedFields(t, measures),
      calories: nutrient('calories', 'Kilocalories', 1),
      protein: nutrient('protein', 'Grams of protein', 2),
      fat: nutrient('fat', 'Grams of fat', 2),
      carbohydrate: nutrient('carbohydrate', 'Grams of carbohydrate', 2),
    };
  },
});

addToCatalog(foods, { displayName: 'name' });
