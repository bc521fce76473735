// What a caller may write, and what they get to see of it.

import type { GraphQLError } from 'graphql';
import { clientError, missingScope } from '../../common/client-error.js';
import { groupBy } from '../../common/collections.js';
import { raw, selectValues, sql } from '../../common/sql.js';
import { type Context, requireScope } from '../../graphql/context.js';
import { fieldNamed, type Kind, type Row, type Values, writableFields } from '../../model/kind.js';
import { columnOf, tableOf } from '../columns.js';
import { allowedRows, isNotHidden } from '../list/where.js';
import { isAnyRestricted, isRestricted } from '../row-rules.js';
import type { Change, Draft } from './validation.js';

export function requireWrite(context: Context, kind: Kind, inputs: readonly Values[] = []): void {
  requireScope(context, kind.writeScope);
  for (const { name, scope } of writableFields(kind)) {
    if (scope && inputs.some((input) => input[name] !== undefined)) requireScope(context, scope);
  }
}

export function writeForbidden({ noun }: Kind, when: 'now' | 'afterwards'): GraphQLError {
  return clientError(
    'FORBIDDEN',
    when === 'now' ? `You may not change this ${noun}.` : `You may not write a ${noun} with these values.`,
  );
}

/** Those of these stored records that the row rules keep the caller from writing. */
export async function findUnwritable(context: Context, kind: Kind, ids: string[]): Promise<string[]> {
  if (ids.length === 0 || !isRestricted(context, kind, 'write')) return [];
  return selectValues(
    context.db,
    sql`
    SELECT t.id FROM ${tableOf(kind)} t WHERE t.id = ANY(${ids}::text[]) AND ${allowedRows(context, kind, 'write')} IS NOT TRUE`,
  );
}

/** The row rules after a write, for a kind that has mutations of its own. The context must be that of the write's transaction. */
export async function requireWritable(context: Context, kind: Kind, ids: string[]): Promise<void> {
  if ((await findUnwritable(context, kind, ids)).length > 0) throw writeForbidden(kind, 'afterwards');
}

const maskedRows = new WeakSet<object>();

/**
 * A caller who may write but not read gets back only what they gave. Each other value becomes the
 * error itself, which GraphQL reports if that field is asked for.
 */
export function maskRecord<Shape extends Row>(
  { caller }: Context,
  kind: Kind<Shape>,
  row: Shape,
  given: string[],
): Shape {
  if (caller.can(kind.readScope)) return row;
  const shown = ['id', 'version', 'updatedAt', ...given];
  const hidden = Object.keys(row).filter((name) => !shown.includes(name));
  const error = missingScope(caller, kind.readScope);
  const masked = { ...row, ...Object.fromEntries(hidden.map((name) => [name, error])) };
  maskedRows.add(masked);
  return masked;
}

/** Reads a value, and throws if `maskRecord` has put an error in its place. */
export function readUnmasked(row: Values, field: string): unknown {
  if (row[field] instanceof Error) throw row[field];
  return row[field];
}

/** The config's code would take such an error for a value. So for it, reading one from `maskRecord` throws it. */
export function throwingIfMasked(parent: unknown): unknown {
  return maskedRows.has(parent as object) ? new Proxy(parent as Values, { get: readUnmasked }) : parent;
}

/** As `maskRecord`, for the records of a write. A new one shows its defaults too, but none shows what a hook set. */
export function maskRecords(
  context: Context,
  kind: Kind,
  rows: Row[],
  changes: Change[],
  given: readonly Values[],
): Row[] {
  if (rows.length === 0 || context.caller.can(kind.readScope)) return rows;
  const givenNames = new Set(given.flatMap(Object.keys));
  const shown = new Map<string, string[]>();
  for (const { id, ownId, values, setByHook } of changes) {
    const names = Object.keys(values).filter((name) => !setByHook?.includes(name));
    shown.set(id, ownId ? names.filter((name) => givenNames.has(name)) : ['createdAt', ...names]);
  }
  return rows.map((row) => maskRecord(context, kind, row, shown.get(row.id) ?? []));
}

/** A list of ids replaces the old one, but for the entries that its writer cannot see. This adds those back to the drafts. */
export async function keepHiddenRelations(
  context: Context,
  kind: Kind,
  drafts: readonly Draft[],
): Promise<void> {
  for (const [name, targets] of Object.entries(kind.references)) {
    const replacing = drafts.filter(({ ownId, values }) => ownId && Array.isArray(values[name]));
    if (replacing.length === 0 || !isAnyRestricted(context, targets)) continue;
    const hidden = await context.db.$queryRaw<{ id: string; entry: string }[]>(sql`
      SELECT t.id, _entry AS entry FROM ${tableOf(kind)} t, unnest(${raw(columnOf(fieldNamed(kind, name)))}) _entry
      WHERE t.id = ANY(${replacing.map(({ ownId }) => ownId)}::text[]) AND NOT ${isNotHidden(context, targets, sql`_entry`)}`);
    const byId = groupBy(hidden, ({ id }) => id);
    for (const { ownId = '', values } of replacing) {
      const kept = (byId.get(ownId) ?? []).map(({ entry }) => entry);
      values[name] = [...new Set([...(values[name] as string[]), ...kept])];
    }
  }
}
