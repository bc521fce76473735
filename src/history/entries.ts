// How a logged change reads to a caller: by today's names of kinds and fields, and within their rights.

import { isDeepStrictEqual } from 'node:util';
import { allOf, anyOf, raw, type Sql, sql } from '../database/sql.js';
import type { Context } from '../graphql/context.js';
import { type Kind, type Row, type Values, writableFields } from '../model/kind.js';
import { DATE_TIME, FLOAT, INTEGER, type ValueType } from '../model/value-types.js';
import { tableOf } from '../records/columns.js';
import { couldRead, valuesBeforeLastChange } from '../records/past-rows.js';
import { unlessHidden } from '../records/read.js';
import { isRestricted } from '../records/row-rules.js';
import { type Place, transactionIdOf } from './log.js';

export interface Entry extends Row {
  place: Place;
  transactionId: string;
  by: string | null;
  kind: Kind;
  recordId: string;
  action: 'CREATED' | 'UPDATED' | 'DELETED';
  before: Values | null;
  after: Values | null;
}

export type StoredEntry = Pick<Entry, 'by' | 'recordId' | 'action' | 'before' | 'after'> &
  Place & { transaction: number; at: string; table: string };

/** Numbers come as text, since JSON.parse would round an amount of money. */
const exactly = (side: string): Sql =>
  raw(
    `(SELECT jsonb_object_agg(key, CASE jsonb_typeof(value) WHEN 'number' THEN to_jsonb(value::text) ELSE value END) FROM jsonb_each(c.${side}))`,
  );

export const ENTRY_COLUMNS: Sql = sql`
  c.id::float8, x.position::float8, x.id::float8 AS transaction, ${raw(DATE_TIME.select('x.at'))} AS at, x.by,
  c.table_name AS table, c.record_id AS "recordId", c.action, ${exactly('before')} AS before, ${exactly('after')} AS after`;

export function toEntry(
  { model }: Context,
  { id, position, transaction, at, table, ...stored }: StoredEntry,
): Entry {
  const kind = model.kinds.find(({ tableName }) => tableName === table) as Kind;
  return {
    ...stored,
    kind,
    id: `chg_${id}`,
    version: 1,
    createdAt: at,
    updatedAt: at,
    place: { position, id },
    transactionId: transactionIdOf(transaction),
  };
}

/** Picks the changes of records that the caller may read now, or for a deleted one, could read at its end. */
export function isReadable(context: Context, kinds: readonly Kind[]): Sql {
  const ofKinds = kinds.map((kind) => {
    const isOfKind = sql`c.table_name = ${kind.tableName}`;
    if (!isRestricted(context, kind)) return isOfKind;
    const lastKnown = sql`coalesce(
      (SELECT to_jsonb(_now) FROM ${tableOf(kind)} _now WHERE _now.id = c.record_id), ${valuesBeforeLastChange(kind, sql`c.record_id`)})`;
    // CASE keeps one kind's values from being read as another's.
    return sql`CASE WHEN ${isOfKind} THEN ${couldRead(context, kind, lastKnown)} ELSE FALSE END`;
  });
  return allOf([sql`c.action IN ('CREATED', 'UPDATED', 'DELETED')`, anyOf(ofKinds)]);
}

/** One side of a change, by field. An update shows only the fields that changed. */
export async function valuesOf(
  context: Context,
  entry: Entry,
  side: 'before' | 'after',
): Promise<Values | null> {
  const { kind, action, before, after } = entry;
  const stored = entry[side];
  if (!stored) return null;
  const isShown = (column: string): boolean =>
    Object.hasOwn(stored, column) &&
    (action !== 'UPDATED' || !isDeepStrictEqual(before?.[column], after?.[column]));
  const values: Values = {};
  for (const [name, field] of writableFields(kind)) {
    if (!isShown(field.column ?? '') || (field.scope && !context.caller.can(field.scope))) continue;
    const value = inClientForm(field.type, stored[field.column ?? '']);
    values[name] = field.references ? await withoutHidden(context, value as string | string[] | null) : value;
  }
  for (const name of Object.keys(kind.parts))
    if (isShown(name) || action !== 'UPDATED') values[name] = stored[name] ?? [];
  return values;
}

/** A value that was logged while its field had another type stays as it was. */
function inClientForm(type: ValueType, stored: unknown): unknown {
  if (stored === null || type.entry) return stored;
  return type.read(type === INTEGER || type === FLOAT ? Number(stored) : stored) ?? stored;
}

async function withoutHidden(context: Context, ids: string | string[] | null): Promise<unknown> {
  if (!Array.isArray(ids)) return unlessHidden(context, ids);
  return (await Promise.all(ids.map((id) => unlessHidden(context, id)))).filter((id) => id !== null);
}
