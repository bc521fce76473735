import { graphql } from '../generated';
import { defineKind, type Kind } from '../records/kind';

graphql(`fragment Food on Food {
  id version updatedAt name code calories protein fat carbohydrate
  category { id name } measures { label grams calories }
}`);

export const foods: Kind = defineKind({
  noun: 'food',
  plural: 'foods',
  area: 'catalog',
  titleOf: ({ name }) => name,
  fields: [
    { name: 'name', label: 'Name', type: 'text', required: true, column: 'major', sortBy: 'NAME' },
    { name: 'code', label: 'Code', type: 'text' },
    { name: 'category', label: 'Category', type: 'category' },
    {
      name: 'calories',
      label: 'Calories per 100 g',
      heading: 'kcal/100 g',
      type: 'number',
      column: 'major',
      sortBy: 'CALORIES',
    },
    {
      name: 'protein',
      label: 'Protein per 100 g',
      heading: 'Protein',
      type: 'number',
      column: 'minor',
      sortBy: 'PROTEIN',
    },
    { name: 'fat', label: 'Fat per 100 g', heading: 'Fat', type: 'number', column: 'minor', sortBy: 'FAT' },
    {
      name: 'carbohydrate',
      label: 'Carbs per 100 g',
      heading: 'Carbs',
      type: 'number',
      column: 'minor',
      sortBy: 'CARBOHYDRATE',
    },
    { name: 'measures', label: 'Measures', type: 'measures' },
  ],
  list: graphql(`
    query Foods($search: String, $filter: String, $orderBy: [FoodOrder!],
      $first: Int, $after: String, $last: Int, $before: String) {
      list: foods(search: $search, filter: $filter, orderBy: $orderBy,
        first: $first, after: $after, last: $last, before: $before) {
        nodes { ...Food } totalCount pageInfo { ...Paging }
      }
      unfiltered: foods(search: $search, first: 0) { totalCount facets { ...Facets } }
    }`),
  get: graphql(`query Food($id: ID!) { record: food(id: $id) { ...Food } }`),
  create: graphql(`mutation CreateFood($input: CreateFoodInput!) {
    record: createFood(input: $input) { id }
  }`),
  update: graphql(`mutation UpdateFood($id: ID!, $ifVersion: Int!, $input: UpdateFoodInput!) {
    record: updateFood(id: $id, ifVersion: $ifVersion, input: $input) { id }
  }`),
  remove: graphql(`mutation DeleteFood($id: ID!, $ifVersion: Int!) {
    deleteFood(id: $id, ifVersion: $ifVersion)
  }`),
});
