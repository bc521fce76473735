import type { Builder } from '../../graphql/builder.js';
import { undo } from './undo.js';

export function addUndo(builder: Builder): void {
  builder.mutationField(builder.model.freeName('undo'), (t) =>
    t.int({
      nullable: true,
      description:
        'Puts back all records that one transaction changed, or none, and answers how many. It is a `CONFLICT` if one has changed since. Needs the rights of the writes that it makes.',
      args: {
        transactionId: t.arg.id({
          required: true,
          description: "From a change, or from an import's report.",
        }),
      },
      resolve: (_root, args, context) => undo(context, args.transactionId),
    }),
  );
}
