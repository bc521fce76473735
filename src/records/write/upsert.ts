import { isDeepStrictEqual } from 'node:util';
import { byId } from '../../common/collections.js';
import { sql } from '../../common/sql.js';
import { type FieldError, invalid, REQUIRED } from '../../fields/errors.js';
import { isRequired } from '../../fields/field.js';
import type { Context } from '../../graphql/context.js';
import { fieldNamed, type Kind, type Row, type Values } from '../../model/kind.js';
import { withoutHiddenIds } from '../hidden-ids.js';
import { type Batch, lockByIds, openWhole } from './batch.js';
import { lockIds } from './locks.js';
import { findMatches, type Key, keyText, naturalKey } from './natural-keys.js';
import { rolledBack } from './transaction.js';
import { repeated } from './unique-and-references.js';
import type { Input } from './validation.js';
import { writeOf } from './write.js';
import { writeRecords } from './write-sequence.js';

/** An arbitrary number that names, with a table, the lock under which upserts take turns. */
const UPSERT_LOCK = 72_707_371;

/** Changes the record that each input's natural key matches, or makes one. All are saved, or none. */
export function upsertRecords(context: Context, kind: Kind, inputs: Input[]): Promise<Row[]> {
  const keys = inputs.map(({ values }) => naturalKey(kind, values, context.settings));
  let matches: Row[][];
  let unchanged: Set<Input>;
  return writeRecords(context, {
    ...writeOf(kind, inputs),
    async lock(inner) {
      matches = await matchInTurn(inner, kind, keys);
      const batch = await lockByIds(inner, kind, firstMatchIds(matches));
      unchanged = await findUnchanged(inner, kind, batch, inputs, matches);
      return batch;
    },
    inputs(locked, errors) {
      const lockedById = byId(locked);
      const taken = new Set<string>();
      const matched: Input[] = [];
      for (const [index, input] of inputs.entries()) {
        const key = keys[index];
        if (!key) {
          // It goes on as a new record, so that all its errors are found.
          errors.push(...missingKeyErrors(kind, input));
          matched.push(input);
          continue;
        }
        const [match, second] = matches[index] ?? [];
        const names = [keyText(kind, key), ...(match ? [match.id] : [])];
        const path = [...input.path, key.field];
        if (names.some((name) => taken.has(name))) errors.push(repeated(kind).at(path));
        else if (second)
          errors.push(invalid(`matches more than one ${kind.noun}. Give the rest of its key`).at(path));
        else
          matched.push({
            ...input,
            current: lockedById.get(match?.id ?? ''),
            values: unchanged.has(input) ? {} : input.values,
          });
        for (const name of names) taken.add(name);
      }
      return matched;
    },
  });
}

/** A key need not have a unique index, so upserts of one kind take turns, or two could each make its record. */
async function matchInTurn(context: Context, kind: Kind, keys: (Key | undefined)[]): Promise<Row[][]> {
  const wanted = keys.map((key) => key?.values);
  const match = (): Promise<Row[][]> => findMatches(context, kind, wanted, sql`t.id`);
  const matchedIds = firstMatchIds(await match());
  // Waiting for a locked record during its turn would keep upserts of all other records waiting too.
  if (matchedIds.length > 0) await rolledBack(context, (inner) => lockIds(inner, kind, matchedIds));
  await context.db
    .$executeRaw`SELECT pg_advisory_xact_lock(${UPSERT_LOCK}::int, hashtext(${kind.tableName}))`;
  return match();
}

function firstMatchIds(matches: Row[][]): string[] {
  return matches.flatMap(([match]) => match?.id ?? []);
}

/** A key that is wrong, or is required, has its error from its field's rule. */
function missingKeyErrors(kind: Kind, { values, path }: Input): FieldError[] {
  const names = kind.naturalKeys.flat();
  const hasError = names.some(
    (name) => String(values[name] ?? '').trim() || isRequired(fieldNamed(kind, name)),
  );
  return hasError ? [] : [REQUIRED.at([...path, names[0] as string], `A key (${names.join(', ')})`)];
}

/** A record that is given its own values again keeps its version. For a caller who may not read, that would confirm a guess. */
async function findUnchanged(
  context: Context,
  kind: Kind,
  batch: Batch,
  inputs: Input[],
  matches: Row[][],
): Promise<Set<Input>> {
  const unchanged = new Set<Input>();
  if (!context.caller.can(kind.readScope)) return unchanged;
  for await (const rows of await openWhole(context, kind, batch)) {
    const seen = byId<Row & Values>(await withoutHiddenIds(context, kind, rows));
    for (const [index, input] of inputs.entries()) {
      const current = seen.get(matches[index]?.[0]?.id ?? '');
      if (
        current &&
        Object.entries(input.values).every(([name, value]) => isDeepStrictEqual(value, current[name]))
      )
        unchanged.add(input);
    }
  }
  return unchanged;
}
