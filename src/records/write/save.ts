// The one way by which mutations and the user's code create and change records.

import type { FieldError, Path } from '../../fields/validation-issue.js';
import { COPIES_OF_INPUT, lengthOf } from '../../graphql/budget.js';
import type { Context } from '../../graphql/context.js';
import type { Kind, Row, Values } from '../../model/kind.js';
import { columnsOf, neededColumns } from '../columns.js';
import { refuseIfAny } from '../field-errors.js';
import { type Batch, openReader, openWhole, type RecordReader, readForAnswer } from './batch.js';
import { draftWithHooks, runAfterWrite } from './hooks.js';
import { checkKeys } from './key-checks.js';
import { asDrafterSees, keepHiddenRelations, requireWritable } from './permissions.js';
import { insertRows, insertRowsStatement, newId, updateRows } from './statements.js';
import { inOneStatement } from './transaction.js';
import type { Draft } from './validation.js';

/** One input, and where it stands among the arguments. */
export interface Input {
  values: Values;
  path: Path;
  /** The record that it changes, which the transaction has locked. Without one, it makes a record. */
  current?: Row;
}

export interface Saving {
  /** Faults that were found beforehand, to be reported with those of the inputs. */
  errors?: FieldError[];
  /** Leaves unique values and references to the database, unless something else is wrong. */
  isOptimistic?: boolean;
  /** False if the inputs' `current` records come from a `Batch` that is not whole. */
  areWhole?: boolean;
}

export async function draftAll(
  context: Context,
  kind: Kind,
  inputs: readonly Input[],
  areWhole: boolean,
): Promise<Draft[]> {
  const needsWhole = !areWhole && (kind.hooks?.beforeWrite || kind.hooks?.validate);
  const reader = needsWhole
    ? await openReader(context, kind, { rows: currentsOf(inputs), areWhole })
    : undefined;
  const drafts: Draft[] = [];
  let bytes = 0;
  for (const { values, path, current } of inputs) {
    const record = current && reader ? await reader.read(current.id) : current;
    const draft = await draftWithHooks(context, kind, values, path, record);
    // Defaults and hooks can make far more of an input than the request held.
    bytes += lengthOf(draft.values);
    context.budget.hold(bytes * COPIES_OF_INPUT);
    drafts.push(draft);
  }
  await reader?.close();
  return drafts;
}

function currentsOf(inputs: readonly Input[]): Row[] {
  return inputs.flatMap(({ current }) => current ?? []);
}

/**
 * Saves all of the inputs and gives the records as their writer may see them, or throws all of the field errors.
 * Without hooks, the number of statements has a fixed limit.
 */
export async function saveRecords<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  inputs: readonly Input[],
  { errors = [], isOptimistic = false, areWhole = true }: Saving = {},
): Promise<Shape[]> {
  const currents = currentsOf(inputs) as Shape[];
  const before = kind.hooks?.afterWrite && (await openReader(context, kind, { rows: currents, areWhole }));
  const drafts = await draftAll(context, kind, inputs, areWhole);
  const faults = [...errors, ...drafts.flatMap((draft) => draft.errors)];
  if (!isOptimistic || faults.length > 0)
    refuseIfAny([...faults, ...(await checkKeys(context, kind, drafts))]);
  await keepHiddenRelations(context, kind, drafts);

  const rows = drafts.map(({ ownId, values }) => ({ ...values, id: ownId ?? newId(kind) }));
  const changes = rows.filter((row, index) => inputs[index]?.current && Object.keys(row).length > 1);
  const additions = rows.filter((_row, index) => !inputs[index]?.current);
  const updated = changes.length > 0 ? await update(context, kind, changes, areWhole) : [];
  const created = additions.length > 0 ? await insert(context, kind, additions) : [];
  await requireWritable(
    context,
    kind,
    [...updated, ...created].map(({ id }) => id),
  );

  const stored = areWhole
    ? [...currents, ...updated]
    : await readForAnswer(context, kind, { rows: currents, areWhole });
  if (before) await runAfterUpdates(context, kind, { rows: updated, areWhole }, before);
  await runAfterWrite(context, kind, 'create', created);
  const byId = new Map([...stored, ...created].map((row) => [row.id, row]));
  return rows.map(({ id }, index) =>
    asDrafterSees(context, kind, byId.get(id) as Shape, drafts[index] as Draft),
  );
}

function insert<Shape extends Row>(context: Context, kind: Kind<Shape>, rows: Values[]): Promise<Shape[]> {
  if (context.transaction) return insertRows(context.db, kind, rows);
  // With no transaction there are no hooks, so only the answer needs the new records.
  const { columns } = neededColumns(kind, context.projection?.get(kind.name));
  return inOneStatement(context, (preamble) => insertRowsStatement(kind, rows, columns, preamble));
}

/** Gives the records in the order of their changes, whole or as their ids alone. */
async function update<Shape extends Row>(
  { db }: Context,
  kind: Kind<Shape>,
  changes: Values[],
  areWhole: boolean,
): Promise<Shape[]> {
  const names = [...new Set(changes.flatMap(Object.keys))].filter((name) => name !== 'id');
  const rows = await updateRows(db, kind, names, changes, areWhole ? columnsOf(kind) : undefined);
  const updated = new Map(rows.map((row) => [row.id, row]));
  return changes.map(({ id }) => updated.get(id as string) as Shape);
}

async function runAfterUpdates(
  context: Context,
  kind: Kind,
  updated: Batch,
  before: RecordReader,
): Promise<void> {
  for await (const records of await openWhole(context, kind, updated)) {
    for (const record of records)
      await runAfterWrite(context, kind, 'update', [record], [await before.read(record.id)]);
  }
  await before.close();
}
