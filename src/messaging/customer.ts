import { raw } from '../common/sql.js';
import { BOOLEAN } from '../fields/boolean.js';
import { REQUIRED } from '../fields/errors.js';
import { readOnly } from '../fields/field.js';
import { date, phone, tags, text } from '../fields/index.js';
import type { BuiltInKind } from '../model/config.js';
import type { Kind } from '../model/kind.js';
import type { Model } from '../model/model.js';
import { hasOptedOut } from './consent/record.js';

export const customer = {
  name: 'Customer',
  prefix: 'cus',
  description: 'A person or company that you can text.',
  scopes: { read: 'customers:read', write: 'customers:write' },
  naturalKeys: [['phone'], ['company', 'firstName', 'lastName']],
  fields: {
    company: text({
      description: "The company's name. A customer needs this, a first name or a last name.",
      max: 200,
      search: true,
    }),
    firstName: text({ description: "The person's first name.", max: 200, search: true }),
    lastName: text({ description: "The person's last name.", max: 200, search: true }),
    phone: phone({ description: 'The number to text, in E.164 form.', unique: true, search: true }),
    startDate: date({ description: 'The day that they became a customer.' }),
    tags: tags({ description: 'Labels for picking an audience.', search: true, facet: true }),
    optedOut: readOnly<boolean>(BOOLEAN, 'Whether their number has opted out of messages.', {
      computed: {
        from: 'opt_out',
        sql: (row) => hasOptedOut(raw(`${row}.phone`)).text,
      },
    }),
  },
  check: ({ company, firstName, lastName }, path) =>
    company || firstName || lastName
      ? []
      : [REQUIRED.at([...path, 'company'], 'A company, first name or last name')],
} satisfies BuiltInKind;

export function customersOf({ model }: { model: Model }): Kind {
  return model.kind(customer.name);
}
