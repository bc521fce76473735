// How a logged change reads to a caller: by today's names of kinds and fields, and within their rights.

import { raw, type Sql, sql } from '../common/sql.js';
import { DATE_TIME } from '../fields/date-time.js';
import type { Context } from '../graphql/context.js';
import { type Kind, type Row, type Values, writableFields } from '../model/kind.js';
import { visibleIds } from '../records/hidden-ids.js';
import { mayReadField } from '../records/read-permissions.js';
import { type LogPosition, transactionIdOf } from './log.js';

type Side = 'before' | 'after';

export interface Entry extends Row {
  logPosition: LogPosition;
  transactionId: string;
  by: string | null;
  kind: Kind;
  recordId: string;
  action: 'CREATED' | 'UPDATED' | 'DELETED';
  /** By column, as JSON. */
  before: Record<string, string> | null;
  after: Record<string, string> | null;
  /** Each side is worked out once, however often a query asks for it. */
  shown: Partial<Record<Side, Promise<Values | null>>>;
}

export type StoredEntry = Pick<Entry, 'by' | 'recordId' | 'action' | 'before' | 'after'> &
  Required<LogPosition> & { transaction: number; at: string; table: string };

/** Each value comes as its own JSON text, since parsing it would round an amount of money. */
const exactly = (side: string): Sql =>
  raw(`(SELECT jsonb_object_agg(key, value::text) FROM jsonb_each(c.${side}))`);

export const ENTRY_COLUMNS: Sql = sql`
  c.id::float8, x.position::float8, x.id::float8 AS transaction, ${raw(DATE_TIME.select('x.at'))} AS at,
  CASE WHEN c.is_whole THEN x.by END AS by, c.key, c.table_name AS table, c.record_id AS "recordId", c.action, ${exactly('before')} AS before, ${exactly('after')} AS after`;

export function toEntry(
  { model }: Context,
  { id, key, position, transaction, at, table, ...stored }: StoredEntry,
): Entry {
  const kind = model.kindOfTable(table);
  return {
    ...stored,
    kind,
    id: key ? `chg_${id}_${key}` : `chg_${id}`,
    version: 1,
    createdAt: at,
    updatedAt: at,
    logPosition: { position, id, key },
    shown: {},
    transactionId: transactionIdOf(transaction),
  };
}

/** One side of a change, by field. An update shows only the fields that changed. */
export function valuesOf(context: Context, entry: Entry, side: Side): Promise<Values | null> {
  entry.shown[side] ??= readSide(context, entry, side);
  return entry.shown[side];
}

async function readSide(context: Context, entry: Entry, side: Side): Promise<Values | null> {
  const { kind, action, before, after } = entry;
  const stored = entry[side];
  // An update with no values only tells that its record has become visible.
  if (!stored) return action === 'UPDATED' ? {} : null;
  const isShown = (column: string): boolean =>
    Object.hasOwn(stored, column) && (action !== 'UPDATED' || before?.[column] !== after?.[column]);
  const values: Values = {};
  for (const { name, column, type, references } of writableFields(kind)) {
    if (!isShown(column) || !mayReadField(context.caller, kind, name)) continue;
    const value = type.fromHistory(stored[column] as string);
    values[name] = references && value ? await withoutHidden(context, value as string | string[]) : value;
  }
  for (const name of Object.keys(kind.parts))
    if (isShown(name) || action !== 'UPDATED') values[name] = JSON.parse(stored[name] ?? 'null') ?? [];
  return values;
}

async function withoutHidden(context: Context, ids: string | string[]): Promise<unknown> {
  const visible = await visibleIds(context, [ids].flat());
  return Array.isArray(ids) ? visible : (visible[0] ?? null);
}
