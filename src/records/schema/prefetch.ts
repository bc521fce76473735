// A field that has to wait costs far more than one that has its value already. So a short list looks up the parts and
// the related records that its rows will be asked for before it hands the rows over. The statements are the same.

import type { GraphQLResolveInfo } from 'graphql';
import { idsOf } from '../../common/collections.js';
import { subfieldsOf } from '../../graphql/collect-fields.js';
import type { Context } from '../../graphql/context.js';
import { lookUpAll, MAX_SHARED_KEYS } from '../../graphql/database-reads.js';
import { isKind, type Kind, type Row, type Values } from '../../model/kind.js';
import { partsLookup, recordLookup } from '../read.js';

const PREFETCHED = Symbol('prefetched');

type PrefetchedRow = Row & { [PREFETCHED]?: Map<string, Map<string, unknown> | undefined> };

/** What has been looked up for this field of a row and its neighbours, by id. */
export function prefetchedFor(row: PrefetchedRow, field: string): Map<string, unknown> | undefined {
  return row[PREFETCHED]?.get(field);
}

/** Gives the rows back once `prefetchedFor` has what `info`, which is that of `nodes` or `edges`, will ask of them. */
export async function prefetch(
  context: Context,
  kind: Kind,
  rows: Row[],
  info: GraphQLResolveInfo,
): Promise<Row[]> {
  if (rows.length === 0 || rows.length > MAX_SHARED_KEYS) return rows;
  const names = [...new Set(rowFields(info))].filter(
    (name) => Object.hasOwn(kind.parts, name) || kind.relations[name]?.many === false,
  );
  if (names.length === 0) return rows;
  const found = await Promise.all(names.map((name) => lookUpField(context, kind, name, rows)));
  const prefetched = new Map(names.map((name, index) => [name, found[index]]));
  // Rows belong to the list's own statement, so no other request sees this.
  for (const row of rows as PrefetchedRow[]) row[PREFETCHED] = prefetched;
  return rows;
}

/** Leaves a field that the caller may not read to its resolver, which refuses it. */
function lookUpField(
  context: Context,
  kind: Kind,
  name: string,
  rows: Row[],
): Promise<Map<string, unknown>> | undefined {
  const parts = Object.hasOwn(kind.parts, name) && kind.parts[name];
  if (parts) return lookUpAll(context, idsOf(rows), partsLookup(parts));
  const { target, scope, field = '' } = kind.relations[name] ?? {};
  const { can } = context.caller;
  if (!target || !isKind(target) || !can(target.readScope) || (scope && !can(scope))) return undefined;
  const ids = [...new Set(rows.map((row) => (row as Values)[field]))].filter((id) => typeof id === 'string');
  return ids.length > 0 ? lookUpAll(context, ids, recordLookup(context, target)) : undefined;
}

/** The names of the fields that are asked of each row. */
function rowFields(info: GraphQLResolveInfo): string[] {
  const { fields } = subfieldsOf(info);
  if (info.fieldName !== 'edges') return fields.map(({ nodes }) => nodes[0].name.value);
  return fields.flatMap(({ field, nodes }) =>
    field?.name === 'node'
      ? rowFields({ ...info, fieldName: 'node', fieldNodes: nodes, returnType: field.type })
      : [],
  );
}
