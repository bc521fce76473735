// The one way by which mutations and the user's code create and change records.

import type { Queryable } from '../../database/client.js';
import type { Context } from '../../graphql/context.js';
import type { Kind, Row, Values } from '../../model/kind.js';
import type { FieldError, Path } from '../../model/problems.js';
import { refuseIfAny } from '../field-errors.js';
import { keepHiddenRelations, requireInReach } from './access.js';
import { draftWithHooks, runAfterWrite } from './hooks.js';
import { checkKeys } from './key-checks.js';
import type { Draft } from './rules.js';
import { insertRows, insertRowsStatement, newId, updateRows } from './statements.js';
import { inOneStatement } from './transaction.js';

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
}

export async function draftAll(context: Context, kind: Kind, inputs: readonly Input[]): Promise<Draft[]> {
  const drafts: Draft[] = [];
  for (const { values, path, current } of inputs)
    drafts.push(await draftWithHooks(context, kind, values, path, current));
  return drafts;
}

/** Saves all of the inputs, or throws all of their field errors. Without hooks, the number of statements is fixed. */
export async function saveRecords<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  inputs: readonly Input[],
  { errors = [], isOptimistic = false }: Saving = {},
): Promise<Shape[]> {
  const drafts = await draftAll(context, kind, inputs);
  const faults = [...errors, ...drafts.flatMap((draft) => draft.errors)];
  if (!isOptimistic || faults.length > 0)
    refuseIfAny([...faults, ...(await checkKeys(context, kind, drafts))]);
  await keepHiddenRelations(context, kind, drafts);

  const rows = drafts.map(({ ownId, values }) => ({ ...values, id: ownId ?? newId(kind) }));
  const before = inputs.flatMap(({ current }) => current ?? []) as Shape[];
  const changes = rows.filter((row, index) => inputs[index]?.current && Object.keys(row).length > 1);
  const additions = rows.filter((_row, index) => !inputs[index]?.current);
  const updated = changes.length > 0 ? await updateUnlike(context.db, kind, changes, before) : [];
  const created = additions.length > 0 ? await insert(context, kind, additions) : [];

  await requireInReach(
    context,
    kind,
    [...updated, ...created].map(({ id }) => id),
  );
  await runAfterWrite(context, kind, 'update', updated, before);
  await runAfterWrite(context, kind, 'create', created);
  const byId = new Map([...before, ...updated, ...created].map((row) => [row.id, row]));
  return rows.map(({ id }) => byId.get(id) as Shape);
}

function insert<Shape extends Row>(context: Context, kind: Kind<Shape>, rows: Values[]): Promise<Shape[]> {
  if (context.transaction) return insertRows(context.db, kind, rows);
  return inOneStatement(context, (preamble) => insertRowsStatement(kind, rows, preamble));
}

/** Updates rows that each name other fields in one statement, by giving each its old values for the rest. */
async function updateUnlike<Shape extends Row>(
  db: Queryable,
  kind: Kind<Shape>,
  changes: Values[],
  before: Row[],
): Promise<Shape[]> {
  const names = [...new Set(changes.flatMap(Object.keys))].filter((name) => name !== 'id');
  const old = new Map<unknown, Values>(before.map((row) => [row.id, row]));
  const filled = changes.map((change) => ({
    ...Object.fromEntries(
      names.filter((name) => name in kind.fields).map((name) => [name, old.get(change.id)?.[name]]),
    ),
    ...change,
  }));
  const updated = new Map((await updateRows(db, kind, names, filled)).map((row) => [row.id, row]));
  return changes.map(({ id }) => updated.get(id as string) as Shape);
}
