// Whether the values to be put back pass today's rules. The rules are code, so the values stream through them.

import { sql } from '../../common/sql.js';
import { openSizedBatches } from '../../database/cursors.js';
import { asClientsSee, issueWith } from '../../fields/conversion.js';
import { REQUIRED } from '../../fields/errors.js';
import { type Field, isRequired } from '../../fields/field.js';
import type { Context } from '../../graphql/context.js';
import { type Cause, requireNoConflicts } from './errors.js';
import { changesOf, type KindPlan } from './plan.js';
import { isWritten, logged } from './values.js';

export async function requireValid(context: Context, { kind, fields, counts }: KindPlan): Promise<void> {
  const { db } = context;
  for (const column of fields.filter(({ isChanged }) => isChanged || counts.DELETED)) {
    const { field } = column;
    const values = await openSizedBatches<Logged>(db, {
      columns: sql`c.record_id AS id, ${field.type.historyTexts(logged(column))} AS texts, jsonb_typeof(${logged(column)}) = 'number' AS "isNumber"`,
      bytes: sql`coalesce(octet_length(${logged(column)}::text), 0)`,
      source: sql`FROM ${changesOf(kind)} WHERE ${isWritten(column)} ORDER BY c.id`,
    });
    let message: string | undefined;
    for await (const rows of values) {
      const messages = rows.map((row) => messageFor(row, field));
      message ??= messages.find(Boolean);
      const ids = rows.filter((_row, index) => message && messages[index] === message).map(({ id }) => id);
      if (ids.length > 0)
        await db.$executeRaw`UPDATE _undo SET is_invalid = TRUE WHERE record_id = ANY(${ids}::text[])`;
    }
    if (!message) continue;
    const cause: Cause = {
      reason: 'UNFIT',
      field: field.name,
      explanation: `${kind.name}.${field.name} now ${message}`,
    };
    await requireNoConflicts(context, cause, [kind, sql`c.is_invalid`]);
  }
}

interface Logged {
  id: string;
  texts: string[];
  isNumber: boolean | null;
}

function messageFor({ texts, isNumber }: Logged, field: Field): string | undefined {
  if (texts.length === 0) return isRequired(field) ? REQUIRED.reason : undefined;
  // JSON spells out the digits of a float such as 1e300, and the rule would take that for a loss of precision.
  return issueWith(isNumber ? texts.map((text) => asClientsSee(field.type, text)) : texts, field)?.reason;
}
