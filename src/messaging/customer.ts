import { builder } from '../graphql/builder.js';
import { REQUIRED } from '../model/problems.js';
import {
  addMutations,
  addQueries,
  date,
  defineKind,
  Node,
  readOnly,
  storedFields,
  tags,
  text,
} from '../records/index.js';
import { BOOLEAN } from '../records/value-types.js';
import { phoneField } from './phone.js';

export const customers = defineKind({
  name: 'Customer',
  plural: 'customers',
  prefix: 'cus',
  readScope: 'customers:read',
  writeScope: 'customers:write',
  searchable: true,
  naturalKeys: [['phone'], ['company', 'firstName', 'lastName']],
  fields: {
    company: text("The company's name. A customer needs this, a first name or a last name.", { max: 200 }),
    firstName: text("The person's first name.", { max: 200 }),
    lastName: text("The person's last name.", { max: 200 }),
    phone: { ...phoneField('The number to text, in E.164 form.'), unique: true },
    startDate: date('The day that they became a customer.'),
    tags: tags('Labels for picking an audience.'),
    optedOut: readOnly<boolean>(BOOLEAN, 'Whether their number has opted out of messages.', {
      computed: {
        from: 'opt_out',
        sql: (row) => `EXISTS (SELECT FROM opt_out WHERE opt_out.phone = ${row}.phone)`,
      },
    }),
  },
  check: ({ company, firstName, lastName }, path) =>
    company || firstName || lastName
      ? []
      : [REQUIRED.at([...path, 'company'], 'A company, first name or last name')],
});

builder.objectType(customers.ref, {
  description: 'A person or company that you can text.',
  interfaces: [Node],
  fields: (t) => storedFields(t, customers),
});

addQueries(customers);
addMutations(customers);
