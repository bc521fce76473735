// Runs hooks for one row at a time, so that what they refuse is that row's error.
import { GraphQLError } from 'graphql';
import type { FieldError } from '../../fields/validation-issue.js';
import type { Context } from '../../graphql/context.js';
import { type Kind, type Row, type Values, writableFields } from '../../model/kind.js';
import { draftWithHooks, runAfterWrite } from '../../records/write/hooks.js';
import { findMatches } from '../../records/write/natural-keys.js';
import { applyRules, type Draft } from '../../records/write/validation.js';
import { INPUT } from './entries.js';
import type { RowErrors } from './row-errors.js';

export function hasDraftHooks({ hooks }: Kind): boolean {
  return Boolean(hooks?.beforeWrite || hooks?.validate);
}

/** The refusal that hooks throw, as an error of no one field. Any other fault of theirs ends the import. */
export async function refusalsOf(context: Context, hooks: () => Promise<unknown>): Promise<FieldError[]> {
  try {
    await hooks();
    return [];
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    const causes = (error.extensions.fieldErrors ?? []) as FieldError[];
    const message = [error, ...causes].map((each) => each.message).join(' ');
    return [{ field: '', path: INPUT, code: 'INVALID', message }];
  } finally {
    // A write that a hook did not wait for must not have the import's statements inside its savepoint.
    const calls = context.transaction?.calls;
    while (calls && !calls.isIdle) await calls.run(async () => {});
  }
}

export async function draftRow(
  context: Context,
  kind: Kind,
  input: Values,
  current?: Values,
): Promise<Draft> {
  // Hooks get what a mutation could have given, and not a file's id, version or times.
  const names = [...writableFields(kind).map(([name]) => name), ...Object.keys(kind.parts)];
  const given = Object.fromEntries(
    names.filter((name) => input[name] !== undefined).map((name) => [name, input[name]]),
  );
  let draft: Draft | undefined;
  const rowErrors = await refusalsOf(context, async () => {
    draft = await draftWithHooks(context, kind, given, INPUT, current);
  });
  draft ??= applyRules(kind, given, INPUT, context.settings, current);
  draft.errors.push(...rowErrors);
  return draft;
}

/** Runs `afterWrite` for rows that have been stored. `before` is the record that a row updated. */
export async function afterWrites(
  context: Context,
  kind: Kind,
  written: { id: string; row: number; before?: Row }[],
  rowErrors: RowErrors,
): Promise<void> {
  if (!kind.hooks?.afterWrite) return;
  const stored = await findMatches(
    context,
    kind,
    written.map(({ id }) => ({ id })),
  );
  for (const [index, { row, before }] of written.entries()) {
    const hook = (): Promise<void> =>
      runAfterWrite(context, kind, before ? 'update' : 'create', stored[index] ?? [], before && [before]);
    rowErrors.add(row, await refusalsOf(context, hook));
  }
}
