import { number, text } from '../fields/index.js';
import type { Builder } from '../graphql/builder.js';
import type { BuiltInKind } from '../model/config.js';
import { partType } from '../records/schema/objects.js';

const AMOUNT = { min: 0, max: 1_000_000 };

export const food = {
  name: 'Food',
  prefix: 'food',
  isOptional: true,
  description: 'A food and its nutrients.',
  naturalKeys: [['code'], ['name']],
  fields: {
    name: text({ description: 'What the food is called.', required: true, max: 200, search: true }),
    code: text({
      description: 'An outside identifier, such as its USDA number.',
      max: 100,
      unique: true,
      search: true,
    }),
    calories: number({ description: 'Kilocalories in 100 g. Null is unknown.', ...AMOUNT }),
    protein: number({ description: 'Grams of protein in 100 g. Null is unknown.', ...AMOUNT }),
    fat: number({ description: 'Grams of fat in 100 g. Null is unknown.', ...AMOUNT }),
    carbohydrate: number({ description: 'Grams of carbohydrate in 100 g. Null is unknown.', ...AMOUNT }),
  },
  parts: {
    measures: {
      name: 'Measure',
      description: 'A household amount of a food, and the nutrients in it.',
      listDescription: 'Household amounts of the food, such as a cup.',
      max: 100,
      fields: {
        label: text({ description: 'The amount in words, such as `1 tbsp`.', required: true, max: 200 }),
        grams: number({ description: 'Its weight in grams.', required: true, above: 0, max: AMOUNT.max }),
      },
    },
  },
} satisfies BuiltInKind;

/** Gives each measure the nutrients in its amount of the food. */
export function addMeasureNutrients(builder: Builder): void {
  const measures = builder.model.find(food.name)?.parts.measures;
  if (!measures) return;
  builder.objectFields(partType<{ grams: number }>(builder, measures), (t) => {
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
      calories: nutrient('calories', 'Kilocalories', 1),
      protein: nutrient('protein', 'Grams of protein', 2),
      fat: nutrient('fat', 'Grams of fat', 2),
      carbohydrate: nutrient('carbohydrate', 'Grams of carbohydrate', 2),
    };
  });
}
