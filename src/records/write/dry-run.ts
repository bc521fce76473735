// For an operation that GraphQL has refused already: these find its further field errors, and keep nothing.

import type { Context } from '../../graphql/context.js';
import type { Kind } from '../../model/kind.js';
import { refuseIfAny } from '../field-errors.js';
import { lockByIds } from './batch.js';
import { checkKeys } from './key-checks.js';
import { requireWrite } from './permissions.js';
import { draftAll, type Input } from './save.js';
import { rolledBack } from './transaction.js';
import { cleanFields } from './validation.js';

async function refuseFaults(context: Context, kind: Kind, inputs: Input[], areWhole = true): Promise<void> {
  const drafts = await draftAll(context, kind, inputs, areWhole);
  refuseIfAny([...drafts.flatMap((draft) => draft.errors), ...(await checkKeys(context, kind, drafts))]);
}

export function checkCreate(context: Context, kind: Kind, inputs: Input[]): Promise<void> {
  requireWrite(
    context,
    kind,
    inputs.map(({ values }) => values),
  );
  return rolledBack(context, (inner) => refuseFaults(inner, kind, inputs));
}

/** Each input changes the record with its `id`. */
export function checkUpdates(
  context: Context,
  kind: Kind,
  updates: (Input & { id: string })[],
): Promise<void> {
  requireWrite(
    context,
    kind,
    updates.map(({ values }) => values),
  );
  return rolledBack(context, async (inner) => {
    const ids = updates.map(({ id }) => id);
    const { rows: locked, areWhole } = await lockByIds(inner, kind, ids);
    const inputs = updates.map((update) => ({
      ...update,
      current: locked.find(({ id }) => id === update.id),
    }));
    await refuseFaults(
      inner,
      kind,
      inputs.filter(({ current }) => current),
      areWhole,
    );
  });
}

/** Without its key, an input may be a change, so only the values that it gives can be judged. */
export async function checkValues({ settings }: Context, kind: Kind, inputs: Input[]): Promise<void> {
  refuseIfAny(
    inputs.flatMap(({ values, path }) => cleanFields(kind.fields, values, path, settings, false).errors),
  );
}
