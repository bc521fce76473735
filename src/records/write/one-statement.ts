// Good input that no hook or row rule has to see is stored in one round trip, with no transaction around it.

import { type Sql, sql } from '../../common/sql.js';
import type { Context } from '../../graphql/context.js';
import { isIdOf, type Kind, type Row } from '../../model/kind.js';
import { neededColumns } from '../columns.js';
import { isAnyRestricted, isRestricted } from '../row-rules.js';
import type { Target } from './locks.js';
import { insertedNames, insertStatement, updateStatement } from './statements.js';
import { rowOf, type Stored } from './store.js';
import { inOneStatement, isLostRace, retryingRaces } from './transaction.js';
import type { Input } from './validation.js';
import { runWrite, type Write } from './write-sequence.js';

export function needsTransaction(context: Context, kind: Kind): boolean {
  return (
    Boolean(kind.hooks || context.transaction) ||
    isRestricted(context, kind, 'write') ||
    isAnyRestricted(context, Object.values(kind.references).flat())
  );
}

export function createInOneStatement(context: Context, write: Write): Promise<Row[]> {
  const store: Write['store'] = async (_context, kind, changes) => {
    if (changes.length === 0) return { written: [] };
    // There are no hooks, so only the answer needs the new records.
    const { columns } = neededColumns(kind, context.projection);
    const insert = insertStatement(kind, insertedNames(kind), changes.map(rowOf));
    return storeBy(
      context,
      (preamble) => sql`${insert} WHERE (SELECT ${preamble}) IS NOT NULL RETURNING ${columns}`,
    );
  };
  return retryingRaces(context, (isRetry) =>
    runWrite(context, { ...write, store, skip: { keyChecks: !isRetry } }),
  );
}

/** Gives nothing, and has changed nothing, if the update needs a transaction. That is also where its errors are worded. */
export async function updateInOneStatement(
  context: Context,
  kind: Kind,
  { id, ifVersion }: Target,
  input: Input,
): Promise<Row[]> {
  const replacesParts = Object.keys(kind.parts).some((name) => input.values[name] !== undefined);
  if (replacesParts || !isIdOf(kind, id) || needsTransaction(context, kind)) return [];
  const condition = (preamble: Sql): Sql =>
    sql`t.id = ${id} AND t.version = coalesce(${ifVersion ?? null}::int, t.version) AND (SELECT ${preamble}) IS NOT NULL`;
  return runWrite(context, {
    kind,
    given: [input.values],
    lock: null,
    // The record is not read, so a kind's `check` has to pass by the given values alone.
    inputs: () => [{ ...input, current: { id } as Row }],
    onError() {},
    skip: { keyChecks: true, memoryLimit: true },
    async store(_context, _kind, [change]) {
      const values = change?.values ?? {};
      const names = Object.keys(values);
      if (names.length === 0) return { written: [] };
      return storeBy(context, (preamble) => updateStatement(kind, names, [values], condition(preamble)));
    },
  }).catch((error: unknown) => (isLostRace(context, error) ? [] : Promise.reject(error)));
}

async function storeBy(context: Context, statement: (preamble: Sql) => Sql): Promise<Stored> {
  const rows = await inOneStatement<Row>(context, statement);
  return { written: [{ rows, areWhole: false }], answer: rows };
}
