import { type Sql, sql } from '../../common/sql.js';
import { type Context, requireScope } from '../../graphql/context.js';
import { recordConsent } from '../../messaging/consent/record.js';
import { customersOf } from '../../messaging/customer.js';
import type { Kind } from '../../model/kind.js';
import type { RowChange } from './write-rows.js';

// What an import does for customers alone.

/** A file can opt a number out, so that moving customers loses no opt-out. It never opts one in. */
export async function keepOptOuts(context: Context, kind: Kind, changes: RowChange[]): Promise<void> {
  if (kind !== customersOf(context)) return;
  const phones: string[] = [];
  for (const { values, input } of changes) {
    const { row, current } = input;
    const phone = 'phone' in values ? values.phone : current?.phone;
    const isKnown = current?.optedOut && current.phone === phone;
    if (row.entry.input.optedOut && typeof phone === 'string' && !isKnown) phones.push(phone);
  }
  if (phones.length === 0) return;
  requireScope(context, 'messages:send');
  await recordConsent(context.db, phones, { optedOut: true, source: 'IMPORT' });
}

/** Holds for the id of a deleted customer whose texts a new one with that id would get. */
export function hasLeftTexts(context: Context, kind: Kind, id: Sql): Sql {
  if (kind !== customersOf(context)) return sql`FALSE`;
  return sql`EXISTS (SELECT FROM message WHERE marquee_former_customer_id = ${id})`;
}
