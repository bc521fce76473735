// Good input that no hook or row rule has to see is written in one round trip, with no transaction around it.

import { type Sql, sql } from '../../common/sql.js';
import type { Context } from '../../graphql/context.js';
import { isIdOf, type Kind, type Row, type Values } from '../../model/kind.js';
import { isRestricted } from '../row-rules.js';
import type { Target } from './locks.js';
import { updateStatement } from './statements.js';
import { inOneStatement, isLostRace } from './transaction.js';
import { cleanFields } from './validation.js';

export function needsTransaction(context: Context, kind: Kind): boolean {
  return (
    Boolean(kind.hooks || context.transaction) ||
    isRestricted(context, kind, 'write') ||
    Object.values(kind.references).some((targets) => targets.some((target) => isRestricted(context, target)))
  );
}

/** Gives nothing, and has changed nothing, if the update needs the long way. That is also the one that words a refusal. */
export async function updateInOneStatement<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  { id, ifVersion }: Target,
  input: Values,
): Promise<Shape | undefined> {
  const replacesParts = Object.keys(kind.parts).some((name) => input[name] !== undefined);
  if (replacesParts || !isIdOf(kind, id) || needsTransaction(context, kind)) return undefined;
  const { values, errors } = cleanFields(kind.fields, input, [], context.settings, false);
  const names = Object.keys(values);
  // Only clearing a field can break a kind's rule, and the rest of the record then decides.
  const mayBreakRule = kind.check && Object.values(values).includes(null);
  if (errors.length > 0 || names.length === 0 || mayBreakRule) return undefined;

  const condition = (preamble: Sql): Sql =>
    sql`t.id = ${id} AND t.version = coalesce(${ifVersion ?? null}::int, t.version) AND (SELECT ${preamble}) IS NOT NULL`;
  try {
    const [row] = await inOneStatement<Shape>(context, (preamble) =>
      updateStatement(kind, names, [values], condition(preamble)),
    );
    return row;
  } catch (error) {
    if (isLostRace(context, error)) return undefined;
    throw error;
  }
}
