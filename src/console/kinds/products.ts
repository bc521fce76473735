import { graphql } from '../generated';
import { defineKind, type Kind } from '../records/kind';

graphql(`fragment Product on Product {
  id version updatedAt name sku price currency stock description category { id name }
  actualCost @include(if: $withCost)
}`);

export const products: Kind = defineKind({
  noun: 'product',
  plural: 'products',
  area: 'catalog',
  titleOf: ({ name }) => name,
  fields: [
    { name: 'name', label: 'Name', type: 'text', required: true, column: 'major', sortBy: 'NAME' },
    { name: 'sku', label: 'SKU', type: 'text', required: true, column: 'minor', sortBy: 'SKU' },
    { name: 'price', label: 'Price', type: 'money', required: true, column: 'major', sortBy: 'PRICE' },
    {
      name: 'currency',
      label: 'Currency',
      type: 'text',
      hint: 'A code such as EUR. A new product gets USD.',
      column: 'minor',
      sortBy: 'CURRENCY',
    },
    {
      name: 'actualCost',
      label: 'Cost',
      type: 'money',
      scope: 'catalog:cost',
      column: 'minor',
      sortBy: 'ACTUAL_COST',
    },
    { name: 'stock', label: 'Stock', type: 'number', column: 'major', sortBy: 'STOCK' },
    { name: 'category', label: 'Category', type: 'category' },
    { name: 'description', label: 'Description', type: 'paragraph' },
  ],
  list: graphql(`
    query Products($search: String, $filter: String, $orderBy: [ProductOrder!],
      $first: Int, $after: String, $last: Int, $before: String, $withCost: Boolean!) {
      list: products(search: $search, filter: $filter, orderBy: $orderBy,
        first: $first, after: $after, last: $last, before: $before) {
        nodes { ...Product } totalCount pageInfo { ...Paging }
      }
      unfiltered: products(search: $search, first: 0) { totalCount facets { ...Facets } }
    }`),
  get: graphql(`query Product($id: ID!, $withCost: Boolean!) { record: product(id: $id) { ...Product } }`),
  create: graphql(`mutation CreateProduct($input: CreateProductInput!) {
    record: createProduct(input: $input) { id }
  }`),
  update: graphql(`mutation UpdateProduct($id: ID!, $ifVersion: Int!, $input: UpdateProductInput!) {
    record: updateProduct(id: $id, ifVersion: $ifVersion, input: $input) { id }
  }`),
  remove: graphql(`mutation DeleteProduct($id: ID!, $ifVersion: Int!) {
    deleteProduct(id: $id, ifVersion: $ifVersion)
  }`),
});
