import { builder } from '../graphql/builder.js';
import { addMutations, addQueries, defineKind, Node, storedFields, text } from '../records/index.js';

export const CATALOG_KIND = {
  readScope: 'catalog:read',
  writeScope: 'catalog:write',
  searchable: true,
} as const;

export const categories = defineKind({
  name: 'Category',
  plural: 'categories',
  prefix: 'cat',
  ...CATALOG_KIND,
  naturalKeys: [['name']],
  fields: {
    name: text('What the category is called.', { required: true, max: 200, unique: 'ignoring case' }),
    description: text('What belongs in it.', { max: 10_000 }),
  },
});

builder.objectType(categories.ref, {
  description: 'A group of catalog items, such as a genre or a food group.',
  interfaces: [Node],
  fields: (t) => storedFields(t, categories),
});

addQueries(categories);
addMutations(categories);
