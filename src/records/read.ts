import { raw, sql } from '../database/sql.js';
import { reusable } from '../database/statements.js';
import { type Context, requireScope } from '../graphql/context.js';
import { lookUp } from '../graphql/fetching.js';
import { groupBy } from '../graphql/loaders.js';
import { isIdOf, type Kind, type Parts, type Row, type Values } from '../model/kind.js';
import { columnsOf, selectList, tableOf } from './columns.js';
import { allowedRows } from './list/where.js';
import { isRestricted, ruleFor } from './row-rules.js';

/**
 * The record of this kind with this id. An unknown or malformed id gives nothing. The cache takes the answer to
 * depend on the fields that the operation selects, so a query that uses others must call `requireRead` too.
 */
export function findRecord<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  id: string | null,
): Promise<Shape | undefined> | undefined {
  requireScope(context, kind.readScope);
  if (id === null || !isIdOf(kind, id)) return undefined;
  return lookUpRecord(context, kind, id);
}

function lookUpRecord<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  id: string,
): Promise<Shape | undefined> {
  context.reads.row(kind, id);
  const rule = ruleFor(context, kind, 'read');
  // Made here and not in the statement, which may be another request's, so that the cache learns what the rule reads.
  const allowed = allowedRows(context, kind);
  return lookUp(context, id, {
    name: rule === true ? kind.name : `${kind.name} ${JSON.stringify(rule)}`,
    statement: (ids) =>
      reusable(
        sql`SELECT ${columnsOf(kind)} FROM ${tableOf(kind)} t WHERE t.id = ANY(${ids}::text[]) AND ${allowed}`,
      ),
    byKey: (rows: Shape[]) => new Map(rows.map((row) => [row.id, row])),
  });
}

/** An id that a record holds, or null if it is that of a row which the caller may not see. */
export function unlessHidden(context: Context, id: string | null): string | null | Promise<string | null> {
  const kind = typeof id === 'string' ? context.model.kindOfId(id) : undefined;
  if (!kind || !id || !isRestricted(context, kind)) return id;
  return lookUpRecord(context, kind, id).then((row) => (row ? id : null));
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
  requireScope(context, parts.readScope);
  context.reads.row(parts, owner.id);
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
