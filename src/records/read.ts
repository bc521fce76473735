import { CallerDependencies } from '../access/caller-dependencies.js';
import { byId, groupBy } from '../common/collections.js';
import { raw, sql } from '../common/sql.js';
import { reusable } from '../database/prepared-statements.js';
import { type Context, requireScope } from '../graphql/context.js';
import { type Lookup, lookUp, lookUpAll } from '../graphql/database-reads.js';
import { fieldsOf, isIdOf, type Kind, type Parts, type Row, type Values } from '../model/kind.js';
import { neededColumns, selectList, tableOf } from './columns.js';
import { allowedRows } from './list/where.js';
import { isRestricted, ruleResultFor } from './row-rules.js';

type Found<Value> = Value | Promise<Value>;
type Part = Values & { ownerId: string };

/**
 * The record of this kind with this id. An unknown or malformed id gives nothing. It has only the fields of the
 * context's projection.
 */
export function findRecord<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  id: string | null,
  prefetched?: Map<string, unknown>,
): Found<Shape | undefined> {
  requireScope(context, kind.readScope);
  if (id === null || !(prefetched || isIdOf(kind, id))) return undefined;
  context.reads.row(kind, id, context.projection);
  return prefetched ? (prefetched.get(id) as Shape | undefined) : loadRecord(context, kind, id);
}

function loadRecord<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  id: string,
): Promise<Shape | undefined> {
  const { name } = neededColumns(kind, context.projection);
  // One operation can read under two rules, since its hooks may act as an admin.
  const batch = kind.rows ? `${name} ${ruleResultFor(context, kind, 'read')}` : name;
  return context.loaders.load(batch, id, (ids) => lookUpAll(context, ids, recordLookup(context, kind)));
}

export function recordLookup<Shape extends Row>(context: Context, kind: Kind<Shape>): Lookup<Shape, Shape> {
  const { columns, name } = neededColumns(kind, context.projection);
  const dependencies = new CallerDependencies(name);
  // Made here and not in the statement, which may be another request's, so that the cache learns what the rule reads.
  const allowed = allowedRows(
    kind.rows ? { ...context, caller: dependencies.record(context.caller) } : context,
    kind,
  );
  return {
    name: dependencies.keyFor(context.caller),
    statement: (ids) =>
      reusable(
        sql`SELECT ${columns} FROM ${tableOf(kind)} t WHERE t.id = ANY(${ids}::text[]) AND ${allowed}`,
      ),
    byKey: byId,
  };
}

/** An id that a record holds, or null if it is that of a row which the caller may not see. */
export function unlessHidden(context: Context, id: string | null): Found<string | null> {
  const kind = typeof id === 'string' ? context.model.kindOfId(id) : undefined;
  if (!kind || !id || !isRestricted(context, kind)) return id;
  context.reads.row(kind, id, context.projection);
  return loadRecord(context, kind, id).then((row) => (row ? id : null));
}

/** The record with this id, of whatever kind the id names. */
export function findAnyRecord(context: Context, id: string | null): Found<Row | undefined> {
  const kind = id === null ? undefined : context.model.kindOfId(id);
  return kind && findRecord(context, kind, id);
}

/** A record's parts, in their order. Each points back to the record as its `owner`. */
export function findParts(
  context: Context,
  parts: Parts,
  owner: Row,
  prefetched?: Map<string, unknown>,
): Found<(Values & { owner: Values })[]> {
  requireScope(context, parts.readScope);
  context.reads.row(parts, owner.id, context.projection);
  // Requests that share these rows may each hold another version of the owner.
  const owned = (found: Part[] = []) => found.map((part) => ({ owner, ...part }));
  return prefetched
    ? owned(prefetched.get(owner.id) as Part[])
    : lookUp(context, owner.id, partsLookup(parts)).then(owned);
}

export function partsLookup(parts: Parts): Lookup<Part, Part[]> {
  return {
    name: parts.name,
    statement(ids) {
      const ownerId = raw(`t.${parts.ownerColumn}`);
      return reusable(sql`
        SELECT ${ownerId} AS "ownerId", ${selectList(fieldsOf(parts))} FROM ${tableOf(parts)} t
        WHERE ${ownerId} = ANY(${ids}::text[]) ORDER BY t.position`);
    },
    byKey: (rows) => groupBy(rows, (row) => row.ownerId),
  };
}
