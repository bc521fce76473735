import { graphql } from '../generated';
import { defineKind, type Kind } from '../records/kind';

graphql(`fragment Category on Category {
  id version updatedAt name description
}`);

export const categories: Kind = defineKind({
  noun: 'category',
  plural: 'categories',
  area: 'catalog',
  titleOf: ({ name }) => name,
  fields: [
    { name: 'name', label: 'Name', type: 'text', required: true, column: 'major', sortBy: 'NAME' },
    { name: 'description', label: 'Description', type: 'paragraph', column: 'major', sortBy: 'DESCRIPTION' },
  ],
  list: graphql(`
    query Categories($search: String, $filter: String, $orderBy: [CategoryOrder!],
      $first: Int, $after: String, $last: Int, $before: String) {
      list: categories(search: $search, filter: $filter, orderBy: $orderBy,
        first: $first, after: $after, last: $last, before: $before) {
        nodes { ...Category } totalCount pageInfo { ...Paging }
      }
    }`),
  get: graphql(`query Category($id: ID!) { record: category(id: $id) { ...Category } }`),
  create: graphql(`mutation CreateCategory($input: CreateCategoryInput!) {
    record: createCategory(input: $input) { id }
  }`),
  update: graphql(`mutation UpdateCategory($id: ID!, $ifVersion: Int!, $input: UpdateCategoryInput!) {
    record: updateCategory(id: $id, ifVersion: $ifVersion, input: $input) { id }
  }`),
  remove: graphql(`mutation DeleteCategory($id: ID!, $ifVersion: Int!) {
    deleteCategory(id: $id, ifVersion: $ifVersion)
  }`),
});
