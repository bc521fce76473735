import { sql } from '../../common/sql.js';
import { isForeignKeyViolation } from '../../database/errors.js';
import type { FieldError } from '../../fields/validation-issue.js';
import type { Context } from '../../graphql/context.js';
import { clientError } from '../../graphql/errors.js';
import type { Kind, Row, Values } from '../../model/kind.js';
import { tableOf } from '../columns.js';
import { lockByIds, openWhole } from './batch.js';
import { runAfterWrite } from './hooks.js';
import { notFound, repeated } from './key-checks.js';
import { lockRecord, noSuchRecord, requireVersion, type Target, withIds } from './locks.js';
import { needsTransaction, updateInOneStatement } from './one-statement.js';
import { asWriterSees, requireWrite } from './permissions.js';
import { type Input, saveRecords } from './save.js';
import { settlingRaces, transact } from './transaction.js';

export interface Update extends Target {
  input: Values;
}

/** Creates all of the records, or none. */
export function createRecords<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  inputs: Input[],
): Promise<Shape[]> {
  requireWrite(
    context,
    kind,
    inputs.map(({ values }) => values),
  );
  if (needsTransaction(context, kind)) return transact(context, (inner) => saveRecords(inner, kind, inputs));
  // Good input takes one statement, and so needs no transaction.
  return settlingRaces(context, (isRetry) => saveRecords(context, kind, inputs, { isOptimistic: !isRetry }));
}

export async function updateRecord<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  target: Target,
  input: Values,
): Promise<Shape> {
  requireWrite(context, kind, [input]);
  const row = await updateInOneStatement(context, kind, target, input);
  if (row) return asWriterSees(context, kind, row, Object.keys(input));
  return transact(context, async (inner) => {
    const current = await lockRecord(inner, kind, target);
    return (await saveRecords(inner, kind, [{ values: input, path: ['input'], current }]))[0] as Shape;
  });
}

/** Changes all of the records, or none. */
export async function updateRecords<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  updates: readonly Update[],
): Promise<Shape[]> {
  requireWrite(
    context,
    kind,
    updates.map(({ input }) => input),
  );
  return transact(context, async (inner) => {
    const ids = updates.map(({ id }) => id);
    const { rows: locked, areWhole } = await lockByIds(inner, kind, ids);
    const unclaimed = new Map(locked.map((row) => [row.id, row]));
    const errors: FieldError[] = [];
    const inputs = updates.flatMap((update, index) => {
      const current = unclaimed.get(update.id);
      if (!current) {
        const issue = locked.some(({ id }) => id === update.id) ? repeated(kind) : notFound([kind]);
        errors.push(issue.at(['updates', index, 'id']));
        return [];
      }
      unclaimed.delete(update.id);
      requireVersion(kind, current, update, { index });
      return { values: update.input, path: ['updates', index, 'input'], current };
    });
    return saveRecords(inner, kind, inputs, { errors, areWhole });
  });
}

/** Deletes all of the records, or none. `ifVersion` goes with a single id. */
export async function deleteRecords(
  context: Context,
  kind: Kind,
  ids: string[],
  ifVersion?: number | null,
): Promise<void> {
  requireWrite(context, kind);
  await transact(context, async (inner) => {
    const batch = await lockByIds(inner, kind, ids);
    const { rows } = batch;
    const found = new Set(rows.map(({ id }) => id));
    const missing = ids.find((id) => !found.has(id));
    if (missing !== undefined) throw noSuchRecord(kind, missing);
    for (const row of rows) requireVersion(kind, row, { id: row.id, ifVersion });
    const deleted = kind.hooks?.afterWrite ? await openWhole(inner, kind, batch) : [];
    await inner.db
      .$executeRaw(sql`DELETE FROM ${tableOf(kind)} t WHERE ${withIds(kind, ids)}`)
      .catch((error: unknown) => {
        if (!isForeignKeyViolation(error)) throw error;
        throw clientError(
          'CONFLICT',
          `This ${kind.noun} is in use. Move or delete the records that refer to it first.`,
        );
      });
    for await (const records of deleted) await runAfterWrite(inner, kind, 'delete', records);
  });
}
