// For an operation that GraphQL has refused already: these find its further field errors, and keep nothing.

import { idsOf } from '../../common/collections.js';
import { throwIfAny } from '../../fields/errors.js';
import type { Context } from '../../graphql/context.js';
import type { Kind } from '../../model/kind.js';
import { lockByIds } from './batch.js';
import { requireWrite } from './permissions.js';
import { rolledBack } from './transaction.js';
import { cleanFields, type Input } from './validation.js';
import { writeOf } from './write.js';
import { checkWrite } from './write-sequence.js';

/** An input with an `id` changes that record, and is left out if there is none. */
export function dryRun(context: Context, kind: Kind, inputs: Input[]): Promise<void> {
  const write = writeOf(kind, inputs);
  requireWrite(context, kind, write.given);
  const ids = idsOf(inputs).filter((id) => id !== undefined);
  if (ids.length > 0) {
    write.lock = (inner) => lockByIds(inner, kind, ids);
    write.inputs = (locked) =>
      inputs
        .map((input) => ({ ...input, current: locked.find(({ id }) => id === input.id) }))
        .filter(({ current }) => current);
  }
  return rolledBack(context, (inner) => checkWrite(inner, write));
}

/** Without its key, an upsert's input may be a change, so only the values that it gives can be checked. */
export async function checkValues(context: Context, kind: Kind, inputs: Input[]): Promise<void> {
  requireWrite(context, kind, writeOf(kind, inputs).given);
  const drafts = inputs.map(({ values, path }) =>
    cleanFields(kind.fields, values, path, context.settings, false),
  );
  throwIfAny(drafts.flatMap(({ errors }) => errors));
}
