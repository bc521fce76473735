import { raw, sql } from '../database/sql.js';
import { reusable } from '../database/statements.js';
import { type Context, requireScope } from '../graphql/context.js';
import { lookUp } from '../graphql/fetching.js';
import { groupBy } from '../graphql/loaders.js';
import { isIdOf, type Kind, type Parts, type Row, type Table, type Values } from '../model/kind.js';
import { columnsOf, selectList, tableOf } from './columns.js';

/** Every road to a table's rows passes here first, which is also how the response cache learns what an answer read. */
export function requireRead(context: Context, table: Table): void {
  requireScope(context, table.readScope);
  for (const name of table.sources) context.reads.add(name);
}

/** The record of this kind with this id. An unknown or malformed id gives nothing. */
export function findRecord<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  id: string | null,
): Promise<Shape | undefined> | undefined {
  requireRead(context, kind);
  if (id === null || !isIdOf(kind, id)) return undefined;
  return lookUp(context, id, {
    name: kind.name,
    statement: (ids) =>
      reusable(sql`SELECT ${columnsOf(kind)} FROM ${tableOf(kind)} t WHERE t.id = ANY(${ids}::text[])`),
    byKey: (rows: Shape[]) => new Map(rows.map((row) => [row.id, row])),
  });
}

/** The record with this id, of whatever kind the id names. */
export function findAnyRecord(context: Context, id: string | null): Promise<Row | undefined> | undefined {
  const kind = id === null ? undefined : context.model.kindOfId(id);
  return kind && findRecord(context, kind, id);
}

/** A record's parts, in their order. Each points back to the record as its `owner`. */
export function findParts(
  context: Context,
  parts: Parts,
  owner: Row,
): Promise<(Values & { owner: Values })[]> {
  requireRead(context, parts);
  const loading = lookUp(context, owner.id, {
    name: parts.name,
    statement(ids) {
      const ownerId = raw(`t.${parts.ownerColumn}`);
      return reusable(sql`
        SELECT ${ownerId} AS "ownerId", ${selectList(parts.fields)} FROM ${tableOf(parts)} t
        WHERE ${ownerId} = ANY(${ids}::text[]) ORDER BY t.position`);
    },
    byKey: (rows: { ownerId: string }[]) => groupBy(rows, (row) => row.ownerId),
  });
  // Requests that share these rows may each hold another version of the owner.
  return loading.then((found = []) => found.map((part) => Object.assign({ owner }, part)));
}
