// The ordinary way of storing.

import { byId, idsOf } from '../../common/collections.js';
import { sql } from '../../common/sql.js';
import { reusable } from '../../database/prepared-statements.js';
import type { Context } from '../../graphql/context.js';
import type { Kind, Row, Values } from '../../model/kind.js';
import { columnsOf } from '../columns.js';
import { type Batch, readForAnswer } from './batch.js';
import { insertedNames, insertStatement, updateRows } from './statements.js';
import type { Change } from './validation.js';

export interface Stored {
  /** The records that were written, in the order that `afterWrite` gets them. */
  written: Batch<Pick<Row, 'id'>>[];
  answer?: Row[];
}

export function rowOf({ id, values }: Change): Values {
  return { ...values, id };
}

/** Inserts and updates with a fixed number of statements. It answers the records that `answerIds` lists. */
export async function storeRecords(
  context: Context,
  kind: Kind,
  changes: Change[],
  locked: Batch,
  answerIds: string[] = idsOf(changes),
): Promise<Stored> {
  const { areWhole } = locked;
  const updates = changes.filter(({ ownId, values }) => ownId && Object.keys(values).length > 0);
  const additions = changes.filter(({ ownId }) => !ownId);
  const updated = updates.length > 0 ? await update(context, kind, updates, areWhole) : [];
  const created = additions.length > 0 ? await insert(context, kind, additions) : [];
  const existing = areWhole ? [...locked.rows, ...updated] : await readForAnswer(context, kind, locked);
  return {
    written: [
      { rows: updated, areWhole },
      { rows: created, areWhole: true },
    ],
    answer: inOrder([...existing, ...created], answerIds),
  };
}

function insert({ db }: Context, kind: Kind, changes: Change[]): Promise<Row[]> {
  const statement = insertStatement(kind, insertedNames(kind), changes.map(rowOf));
  return db.$queryRaw(reusable(sql`${statement} RETURNING ${columnsOf(kind)}`));
}

/** Gives the records whole, or as their ids alone. */
async function update({ db }: Context, kind: Kind, changes: Change[], areWhole: boolean): Promise<Row[]> {
  const names = [...new Set(changes.flatMap(({ values }) => Object.keys(values)))];
  const rows = await updateRows(db, kind, names, changes.map(rowOf), areWhole ? columnsOf(kind) : undefined);
  return inOrder(rows, idsOf(changes));
}

function inOrder(rows: Row[], ids: string[]): Row[] {
  const rowsById = byId(rows);
  return ids.map((id) => rowsById.get(id) as Row);
}
