import { expect, test } from 'vitest';
import { startApi } from '../support/gateway.js';
import { HELD_OUT, TUNING } from './common-foods.js';

// Model-labelled: what someone might type, and how the name of a food that they want starts.
const WANTED = {
  butter: /^Butter, (salted|without)/,
  'cheddar cheese': /^Cheese, cheddar/,
  'chedar chese': /^Cheese, cheddar/,
  mozarela: /^Cheese, mozzarella/,
  parmesean: /^Cheese, parmesan/,
  'cream cheese': /^Cheese, cream/,
  'whole milk': /^Milk, whole/,
  'greek yogurt': /^Yogurt, Greek/,
  yoghurt: /^Yogurt/,
  'boiled egg': /^Egg, whole, cooked, hard-boiled/,
  apple: /^Apples, raw/,
  banana: /^Bananas, raw/,
  bananna: /^Bananas, raw/,
  strawb: /^Strawberries, raw/,
  strawberry: /^Strawberries/,
  blueberies: /^Blueberries, raw/,
  'orange juice': /^Orange juice/,
  avacado: /^Avocados, raw/,
  pinapple: /^Pineapple, raw/,
  watermellon: /^Watermelon, raw/,
  brocolli: /^Broccoli, raw/,
  'raw spinach': /^Spinach, raw/,
  'spinach raw': /^Spinach, raw/,
  carot: /^Carrots?, /,
  tomatos: /^Tomatoes, /,
  'sweet potato': /^Sweet potato(es)?,/,
  zuchini: /^Squash, .*zucchini/,
  jalapeño: /^Peppers, jalapeno/,
  asparagas: /^Asparagus, raw/,
  garlic: /^Garlic, raw/,
  'chicken breast': /^Chicken.*breast/,
  'ground beef': /^Beef, .*ground/,
  'atlantic salmon': /^Fish, salmon, Atlantic/,
  'canned tuna': /^Fish, tuna.*canned/,
  shrimp: /^Crustaceans, shrimp/,
  bacon: /^(Pork, .*bacon|Bacon, (pre|turkey))/,
  tofu: /^Tofu/,
  lentills: /^Lentils/,
  'black beans': /^Beans, black/,
  'peanut buter': /^Peanut butter/i,
  almonds: /^Nuts, almonds/,
  'brown rice': /^Rice, brown/,
  quinoa: /^Quinoa/,
  'whole wheat bread': /^Bread, whole-wheat/,
  spagetti: /^Spaghetti/,
  'olive oil': /^Oil, olive/,
  cinamon: /^Spices, cinnamon/,
  HONEY: /^Honey$/,
  'dark choc': /^(Chocolate, dark|Candies, (chocolate, dark|dark chocolate))/,
  '01001': /^Butter, salted/,
};

test('for at least 46 of the 50 queries, the wanted food is among the first three', async () => {
  const api = await startApi({ template: 'sample' });
  const misses = {};
  for (const [text, wanted] of Object.entries(WANTED)) {
    const names = await api.pluck(`foods(search: "${text}", first: 3)`, 'name');
    if (!names.some((name) => wanted.test(name))) misses[text] = names;
  }
  expect(misses).not.toHaveProperty('chedar chese');
  expect(Object.keys(misses).length, JSON.stringify(misses)).toBeLessThanOrEqual(4);
});

test.each([
  ['tuned to', TUNING],
  ['held out', HELD_OUT],
])(
  'of 40 common foods that the ranking was %s, 25 come first and 36 in the first five',
  async (_name, wanted) => {
    const api = await startApi({ template: 'sample' });
    const places = {};
    for (const [text, name] of Object.entries(wanted))
      places[text] = (await api.pluck(`foods(search: "${text}", first: 5)`, 'name')).findIndex((each) =>
        name.test(each),
      );
    const [first, listed] = [(place) => place === 0, (place) => place >= 0].map(
      (counts) => Object.values(places).filter(counts).length,
    );
    expect(first).toBeGreaterThanOrEqual(25);
    expect(listed).toBeGreaterThanOrEqual(36);
  },
);
