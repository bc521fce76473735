// A file may choose the id of a new record. It must not be one that belongs, or belonged, to a record of someone else.

import { idsOf } from '../../common/collections.js';
import { type Sql, selectValues, sql } from '../../common/sql.js';
import type { Context } from '../../graphql/context.js';
import type { Kind } from '../../model/kind.js';
import { tableOf } from '../../records/columns.js';
import { findHidden } from '../../records/hidden-ids.js';
import { isRestricted, ruleFor } from '../../records/row-rules.js';
import { Visibility } from '../../records/visibility.js';
import { hasLeftTexts } from './customers.js';

export async function findForeignIds(
  context: Context,
  kind: Kind,
  rows: { id?: string }[],
): Promise<Set<unknown>> {
  const ids = idsOf(rows).filter((id) => id !== undefined);
  if (ids.length === 0 || !isRestricted(context, kind, 'write')) return new Set();
  // In this order, so that a record which is deleted meanwhile is found by one of the two.
  const hidden = await findHidden(context, [kind], ids);
  return new Set([...hidden, ...(await findDeletedUnwritable(context, kind, ids))]);
}

/** A new record with such an id would inherit the deleted one's history. */
async function findDeletedUnwritable(context: Context, kind: Kind, ids: string[]): Promise<string[]> {
  const id = sql`_id COLLATE "C"`;
  const hasHistory = sql`EXISTS (SELECT FROM marquee_change WHERE record_id = ${id})`;
  return selectValues(
    context.db,
    sql`
    SELECT _id AS id FROM unnest(${ids}::text[]) _id
    WHERE CASE WHEN (${hasHistory} OR ${hasLeftTexts(context, kind, id)}) AND NOT EXISTS (SELECT FROM ${tableOf(kind)} t WHERE t.id = _id)
      THEN NOT (${wasWritable(context, kind, sql`_id`)}) END`,
  );
}

function wasWritable(context: Context, kind: Kind, id: Sql): Sql {
  const rules = [ruleFor(context, kind, 'read'), ruleFor(context, kind, 'write')];
  if (rules.includes(false)) return sql`FALSE`;
  const both = { and: rules.filter((rule) => rule !== true) };
  return new Visibility(context, kind, both, sql`0::bigint`).wasVisibleWhenDeleted(id);
}
