import type { Builder } from '../graphql/builder.js';
import { erasePerson } from './erase.js';

export function addPrivacy(builder: Builder): void {
  builder.mutationField(builder.model.freeName('erasePerson'), (t) =>
    t.int({
      nullable: true,
      description:
        "Removes a person's record, texts, number and history for good, and keeps only an opt-out. Answers how many messages it erased. Needs the scopes `customers:write` and `messages:send`.",
      args: {
        phone: t.arg.string({ description: "Their number, a customer's or not. Give this or `customerId`." }),
        customerId: t.arg.id({ description: 'Their id as a customer, even a deleted one.' }),
      },
      resolve: (_root, args, context) => erasePerson(context, args),
    }),
  );
}
