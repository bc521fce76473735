import type { GraphQLError } from 'graphql';
import type { Queryable } from '../../database/client.js';
import { isForeignKeyViolation } from '../../database/faults.js';
import { sql } from '../../database/sql.js';
import { type Context, requireScope } from '../../graphql/context.js';
import { missingScope, refusal } from '../../graphql/errors.js';
import { isIdOf, type Kind, type Row, type Values, writableFields } from '../../model/kind.js';
import type { Path } from '../../model/problems.js';
import { columnsOf, tableOf } from '../columns.js';
import { refuseIfAny } from '../field-errors.js';
import { draftWithHooks, runAfterWrite } from './hooks.js';
import { checkKeys } from './key-checks.js';
import type { Draft } from './rules.js';
import { insertRows, newId, updateRows } from './statements.js';
import { inTransaction, rolledBack, settlingRaces } from './transaction.js';

/** One input, and where it stands among the arguments. */
export interface Input {
  values: Values;
  path: Path;
}

export interface Target {
  id: string;
  ifVersion?: number | null;
}

export function requireWrite(context: Context, kind: Kind, inputs: readonly Values[] = []): void {
  requireScope(context, kind.writeScope);
  for (const [name, { scope }] of writableFields(kind)) {
    if (scope && inputs.some((input) => input[name] !== undefined)) requireScope(context, scope);
  }
}

async function draftNew(context: Context, kind: Kind, inputs: Input[]): Promise<Draft[]> {
  const drafts: Draft[] = [];
  for (const { values, path } of inputs) drafts.push(await draftWithHooks(context, kind, values, path));
  return drafts;
}

async function refuseFaults(db: Queryable, kind: Kind, drafts: Draft[]): Promise<void> {
  refuseIfAny([...drafts.flatMap((draft) => draft.errors), ...(await checkKeys(db, kind, drafts))]);
}

/** Throws the field errors that creating these records would give. */
export function checkCreate(context: Context, kind: Kind, inputs: Input[]): Promise<void> {
  requireWrite(
    context,
    kind,
    inputs.map(({ values }) => values),
  );
  return rolledBack(context, async (trial) =>
    refuseFaults(trial.db, kind, await draftNew(trial, kind, inputs)),
  );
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
  async function create(inner: Context, isRetry: boolean): Promise<Shape[]> {
    const drafts = await draftNew(inner, kind, inputs);
    // Good input takes one statement: keys are looked up only once something is known to be wrong.
    if (isRetry || drafts.some((draft) => draft.errors.length > 0))
      await refuseFaults(inner.db, kind, drafts);
    const rows = await insertRows(
      inner.db,
      kind,
      drafts.map(({ values }) => ({ ...values, id: newId(kind) })),
    );
    await runAfterWrite(inner, kind, 'create', rows);
    return rows;
  }
  const isOneStatement = !kind.hooks && !context.transaction;
  return settlingRaces(context, (isRetry) =>
    isOneStatement ? create(context, isRetry) : inTransaction(context, (inner) => create(inner, isRetry)),
  );
}

export function noSuchRecord(kind: Kind, id: string): GraphQLError {
  return refusal('NOT_FOUND', `No ${kind.noun} has the id ${JSON.stringify(id.slice(0, 60))}.`);
}

/** Holds a record against other writers until the transaction ends, and refuses a stale `ifVersion`. */
export async function lockRecord<Shape extends Row>(
  tx: Queryable,
  kind: Kind<Shape>,
  { id, ifVersion }: Target,
): Promise<Shape> {
  if (!isIdOf(kind, id)) throw noSuchRecord(kind, id);
  const [row] = await tx.$queryRaw<Shape[]>(
    sql`SELECT ${columnsOf(kind)} FROM ${tableOf(kind)} t WHERE t.id = ${id} FOR NO KEY UPDATE`,
  );
  if (!row) throw noSuchRecord(kind, id);
  if ((ifVersion ?? row.version) === row.version) return row;
  throw refusal(
    'CONFLICT',
    `This ${kind.noun} has changed: it is at version ${row.version}, not ${ifVersion}.`,
    {
      currentVersion: row.version,
    },
  );
}

async function draftChange<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  target: Target,
  input: Values,
): Promise<{ current: Shape; values: Values }> {
  const current = await lockRecord(context.db, kind, target);
  const draft = await draftWithHooks(context, kind, input, ['input'], current);
  await refuseFaults(context.db, kind, [draft]);
  return { current, values: draft.values };
}

/** Throws the field errors that this change would give. */
export async function checkUpdate(context: Context, kind: Kind, id: string, input: Values): Promise<void> {
  requireWrite(context, kind, [input]);
  await rolledBack(context, (trial) => draftChange(trial, kind, { id }, input));
}

export async function updateRecord<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  target: Target,
  input: Values,
): Promise<Shape> {
  requireWrite(context, kind, [input]);
  const row = await settlingRaces(context, () =>
    inTransaction(context, async (inner) => {
      const { current, values } = await draftChange(inner, kind, target, input);
      const names = Object.keys(values);
      if (names.length === 0) return current;
      const changed = await updateRows(inner.db, kind, names, [{ ...values, id: current.id }]);
      await runAfterWrite(inner, kind, 'update', changed, [current]);
      return changed[0] as Shape;
    }),
  );
  return asWriterSees(context, kind, row, Object.keys(input));
}

/**
 * A caller who may write but not read gets back only what they gave. Each other value becomes the
 * refusal itself, which GraphQL reports if that field is asked for.
 */
export function asWriterSees<Shape extends Row>(
  { caller }: Context,
  kind: Kind<Shape>,
  row: Shape,
  given: string[],
): Shape {
  if (caller.can(kind.readScope)) return row;
  const shown = ['id', 'version', 'updatedAt', ...given];
  const hidden = Object.keys(row).filter((name) => !shown.includes(name));
  return {
    ...row,
    ...Object.fromEntries(hidden.map((name) => [name, missingScope(caller, kind.readScope)])),
  };
}

/** Deletes all of the records, or none. `ifVersion` goes with a single id. */
export async function deleteRecords(
  context: Context,
  kind: Kind,
  ids: string[],
  ifVersion?: number | null,
): Promise<void> {
  requireWrite(context, kind);
  const remove = async (inner: Context): Promise<void> => {
    if (typeof ifVersion === 'number') await lockRecord(inner.db, kind, { id: ids[0] as string, ifVersion });
    const wellFormed = ids.filter((id) => isIdOf(kind, id));
    const rows = await inner.db
      .$queryRaw<Row[]>(
        sql`DELETE FROM ${tableOf(kind)} t WHERE t.id = ANY(${wellFormed}::text[]) RETURNING ${columnsOf(kind)}`,
      )
      .catch((error: unknown) => {
        if (!isForeignKeyViolation(error)) throw error;
        throw refusal(
          'CONFLICT',
          `This ${kind.noun} is in use. Move or delete the records that refer to it first.`,
        );
      });
    const deleted = new Set(rows.map((row) => row.id));
    const missing = ids.find((id) => !deleted.has(id));
    if (missing !== undefined) throw noSuchRecord(kind, missing);
    await runAfterWrite(inner, kind, 'delete', rows);
  };
  await settlingRaces(context, () => inTransaction(context, remove));
}
