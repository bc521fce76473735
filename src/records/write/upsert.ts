import { isDeepStrictEqual } from 'node:util';
import { sql } from '../../common/sql.js';
import { type Field, isRequired } from '../../fields/field.js';
import { type FieldError, invalid, REQUIRED } from '../../fields/validation-issue.js';
import type { Context } from '../../graphql/context.js';
import type { Kind, Row, Values } from '../../model/kind.js';
import { withoutHiddenIds } from '../hidden-ids.js';
import { type Batch, lockByIds, openWhole } from './batch.js';
import { repeated } from './key-checks.js';
import { waitForLocks } from './locks.js';
import { findMatches, type Key, keyText, naturalKey } from './natural-keys.js';
import { requireWrite } from './permissions.js';
import { type Input, saveRecords } from './save.js';
import { transact } from './transaction.js';

/** An arbitrary number that names, with a table, the lock under which upserts take turns. */
const UPSERT_LOCK = 72_707_371;

/** Changes the record that each input's natural key matches, or makes one. All are saved, or none. */
export async function upsertRecords<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  inputs: Input[],
): Promise<Shape[]> {
  requireWrite(
    context,
    kind,
    inputs.map(({ values }) => values),
  );
  const keys = inputs.map(({ values }) => naturalKey(kind, values, context.settings));
  return transact(context, async (inner) => {
    const matches = await matchInTurn(inner, kind, keys);
    const batch = await lockByIds(inner, kind, idsOf(matches));
    const byId = new Map(batch.rows.map((row) => [row.id, row]));
    const unchanged = await findUnchanged(inner, kind, batch, inputs, matches);
    const taken = new Set<string>();
    const errors: FieldError[] = [];

    const matched = inputs.flatMap((input, index): Input | [] => {
      const key = keys[index];
      const [match, second] = matches[index] ?? [];
      if (!key) return withoutKey(kind, input, errors);
      const names = [keyText(kind, key), ...(match ? [match.id] : [])];
      const issue = names.some((name) => taken.has(name))
        ? repeated(kind)
        : second && invalid(`matches more than one ${kind.noun}. Give the rest of its key`);
      for (const name of names) taken.add(name);
      if (issue) errors.push(issue.at([...input.path, key.field]));
      const current = byId.get(match?.id ?? '');
      return issue ? [] : { ...input, current, values: unchanged.has(input) ? {} : input.values };
    });
    return saveRecords(inner, kind, matched, { errors, areWhole: batch.areWhole });
  });
}

/** A key need not have a unique index, so upserts of one kind take turns, or two could each make its record. */
async function matchInTurn(context: Context, kind: Kind, keys: (Key | undefined)[]): Promise<Row[][]> {
  const wanted = keys.map((key) => key?.values);
  const match = (): Promise<Row[][]> => findMatches(context, kind, wanted, sql`t.id`);
  const matchedIds = idsOf(await match());
  // Waiting for a locked record during its turn would keep upserts of all other records waiting too.
  if (matchedIds.length > 0) await waitForLocks(context, kind, matchedIds);
  await context.db
    .$executeRaw`SELECT pg_advisory_xact_lock(${UPSERT_LOCK}::int, hashtext(${kind.tableName}))`;
  return match();
}

function idsOf(matches: Row[][]): string[] {
  return matches.flatMap(([match]) => match?.id ?? []);
}

/** An input whose key is wrong, or missing, goes on as a new record so that all its faults are found. */
function withoutKey(kind: Kind, input: Input, errors: FieldError[]): Input {
  const names = kind.naturalKeys.flat();
  const isSaidByRules = names.some((name) =>
    String(input.values[name] ?? '').trim() ? true : isRequired(kind.fields[name] as Field),
  );
  if (!isSaidByRules)
    errors.push(REQUIRED.at([...input.path, names[0] as string], `A key (${names.join(', ')})`));
  return input;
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
    const seen = new Map<unknown, Values>(
      (await withoutHiddenIds(context, kind, rows)).map((row) => [row.id, row]),
    );
    for (const [index, input] of inputs.entries()) {
      const current = seen.get(matches[index]?.[0]?.id);
      if (
        current &&
        Object.entries(input.values).every(([name, value]) => isDeepStrictEqual(value, current[name]))
      )
        unchanged.add(input);
    }
  }
  return unchanged;
}
