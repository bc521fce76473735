// Creating, updating and deleting by id. Each writes all of its records, or none.

import { clientError } from '../../common/client-error.js';
import { byId, idsOf } from '../../common/collections.js';
import { sql } from '../../common/sql.js';
import { isForeignKeyViolation } from '../../database/errors.js';
import type { Context } from '../../graphql/context.js';
import type { Kind, Row, Values } from '../../model/kind.js';
import { tableOf } from '../columns.js';
import { lockByIds } from './batch.js';
import { requireTarget, requireVersion, type Target, withIds } from './locks.js';
import { createInOneStatement, needsTransaction, updateInOneStatement } from './one-statement.js';
import { storeRecords } from './store.js';
import { notFound, repeated } from './unique-and-references.js';
import type { Input } from './validation.js';
import { type Write, writeRecords } from './write-sequence.js';

export interface Update extends Target {
  input: Values;
}

/** The write that creates a record of each input. Other writes start from it. */
export function writeOf<Item extends Input>(kind: Kind, inputs: Item[]): Write<Item> {
  return {
    kind,
    given: inputs.map(({ values }) => values),
    lock: null,
    inputs: () => inputs,
    store: storeRecords,
  };
}

export function createRecords(context: Context, kind: Kind, inputs: Input[]): Promise<Row[]> {
  const write = writeOf(kind, inputs);
  return needsTransaction(context, kind)
    ? writeRecords(context, write)
    : createInOneStatement(context, write);
}

export async function updateRecord(context: Context, kind: Kind, update: Update): Promise<Row> {
  const input = { values: update.input, path: ['input'] };
  const [updated] = await updateInOneStatement(context, kind, update, input);
  if (updated) return updated;
  const [record] = await writeRecords(context, {
    ...writeOf(kind, [input]),
    lock: (inner) => lockByIds(inner, kind, [update.id]),
    inputs: ([record]) => [{ ...input, current: requireTarget(kind, record, update) }],
  });
  return record as Row;
}

export function updateRecords(context: Context, kind: Kind, updates: readonly Update[]): Promise<Row[]> {
  const ids = idsOf(updates);
  return writeRecords(context, {
    kind,
    given: updates.map(({ input }) => input),
    lock: (inner) => lockByIds(inner, kind, ids),
    inputs(locked, errors) {
      const remaining = byId(locked);
      const inputs: Input[] = [];
      for (const [index, update] of updates.entries()) {
        const current = remaining.get(update.id);
        if (current) {
          remaining.delete(update.id);
          requireVersion(kind, current, update, { index });
          inputs.push({ values: update.input, path: ['updates', index, 'input'], current });
        } else {
          const issue = locked.some(({ id }) => id === update.id) ? repeated(kind) : notFound([kind]);
          errors.push(issue.at(['updates', index, 'id']));
        }
      }
      return inputs;
    },
    store: storeRecords,
  });
}

/** `ifVersion` goes with a single id. */
export async function deleteRecords(
  context: Context,
  kind: Kind,
  ids: string[],
  ifVersion?: number | null,
): Promise<void> {
  await writeRecords(context, {
    kind,
    given: [],
    isDeletion: true,
    lock: (inner) => lockByIds(inner, kind, ids),
    inputs(locked) {
      const lockedById = byId(locked);
      for (const id of ids) requireTarget(kind, lockedById.get(id), { id, ifVersion });
      return locked.map((current) => ({ values: {}, path: [], current }));
    },
    async store({ db }, _kind, _changes, locked) {
      try {
        await db.$executeRaw(sql`DELETE FROM ${tableOf(kind)} t WHERE ${withIds(kind, ids)}`);
      } catch (error) {
        if (!isForeignKeyViolation(error)) throw error;
        throw clientError(
          'CONFLICT',
          `This ${kind.noun} is in use. Move or delete the records that refer to it first.`,
        );
      }
      return { written: [locked] };
    },
  });
}
