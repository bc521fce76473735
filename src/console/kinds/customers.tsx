import { graphql } from '../generated';
import { Conversation } from '../messaging/conversation';
import { nameOf } from '../messaging/customer-name';
import { defineKind, type Kind } from '../records/kind';

graphql(`fragment Customer on Customer {
  id version updatedAt firstName lastName company phone startDate tags optedOut
}`);

export const customers: Kind = defineKind({
  noun: 'customer',
  plural: 'customers',
  area: 'customers',
  titleOf: nameOf,
  fields: [
    {
      name: 'firstName',
      label: 'First name',
      type: 'text',
      column: 'major',
      heading: 'Name',
      sortBy: 'FIRST_NAME',
    },
    { name: 'lastName', label: 'Last name', type: 'text' },
    { name: 'company', label: 'Company', type: 'text', column: 'minor', sortBy: 'COMPANY' },
    {
      name: 'phone',
      label: 'Phone',
      type: 'phone',
      hint: 'Such as +1 415 555 0123.',
      column: 'major',
      sortBy: 'PHONE',
    },
    { name: 'startDate', label: 'Customer since', type: 'date', column: 'minor', sortBy: 'START_DATE' },
    {
      name: 'tags',
      label: 'Tags',
      type: 'tags',
      hint: 'Separated by commas. A broadcast picks its audience by them.',
      column: 'minor',
    },
  ],
  more: (customer) => <Conversation customer={customer} />,
  list: graphql(`
    query Customers($search: String, $filter: String, $orderBy: [CustomerOrder!],
      $first: Int, $after: String, $last: Int, $before: String) {
      list: customers(search: $search, filter: $filter, orderBy: $orderBy,
        first: $first, after: $after, last: $last, before: $before) {
        nodes { ...Customer } totalCount pageInfo { ...Paging }
      }
    }`),
  get: graphql(`query Customer($id: ID!) { record: customer(id: $id) { ...Customer } }`),
  create: graphql(`mutation CreateCustomer($input: CreateCustomerInput!) {
    record: createCustomer(input: $input) { id }
  }`),
  update: graphql(`mutation UpdateCustomer($id: ID!, $ifVersion: Int!, $input: UpdateCustomerInput!) {
    record: updateCustomer(id: $id, ifVersion: $ifVersion, input: $input) { id }
  }`),
  remove: graphql(`mutation DeleteCustomer($id: ID!, $ifVersion: Int!) {
    deleteCustomer(id: $id, ifVersion: $ifVersion)
  }`),
});
