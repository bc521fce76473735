// A field that has to wait costs far more than one that has its value at hand. So a short list looks up the parts and
// the related records that its rows will be asked for before it hands the rows over. The statements are the same.

import { type FieldNode, type GraphQLObjectType, type GraphQLResolveInfo, getNamedType } from 'graphql';
import { collectSubfields } from 'graphql/execution/collectFields.js';
import type { Context } from '../../graphql/context.js';
import { lookUpAll, MOST_SHARED_KEYS } from '../../graphql/database-reads.js';
import { isKind, type Kind, type Row, type Values } from '../../model/kind.js';
import { partsLookup, recordLookup } from '../read.js';

const AHEAD = Symbol('what was looked up ahead');

type Ahead = Map<string, Map<string, unknown>>;

/** What has been looked up for this field of a row and its neighbours, by id. */
export function prefetchedFor(row: Row, field: string): Map<string, unknown> | undefined {
  return (row as { [AHEAD]?: Ahead })[AHEAD]?.get(field);
}

/** Gives the rows back once `atHandFor` has what `info`, which is that of `nodes` or `edges`, will ask of them. */
export async function prefetch(
  context: Context,
  kind: Kind,
  rows: Row[],
  info: GraphQLResolveInfo,
): Promise<Row[]> {
  if (rows.length === 0 || rows.length > MOST_SHARED_KEYS) return rows;
  const names = fieldsAsked(info).filter(
    (name) => Object.hasOwn(kind.parts, name) || kind.relations[name]?.many === false,
  );
  if (names.length === 0) return rows;
  const found = await Promise.all(names.map((name) => lookUpField(context, kind, name, rows)));
  const ahead: Ahead = new Map(
    found.flatMap((byId, index) => (byId ? [[names[index] as string, byId]] : [])),
  );
  // Rows belong to the list's own statement, so no other request sees this.
  for (const row of rows) (row as { [AHEAD]?: Ahead })[AHEAD] = ahead;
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
  if (parts)
    return lookUpAll(
      context,
      rows.map(({ id }) => id),
      partsLookup(parts),
    );
  const { target, scope, field = '' } = kind.relations[name] ?? {};
  const { can } = context.caller;
  if (!target || !isKind(target) || !can(target.readScope) || (scope && !can(scope))) return undefined;
  const ids = [...new Set(rows.map((row) => (row as Values)[field]))].filter((id) => typeof id === 'string');
  return ids.length > 0 ? lookUpAll(context, ids, recordLookup(context, target)) : undefined;
}

const askedByNodes = new WeakMap<readonly FieldNode[], string[]>();

function fieldsAsked({
  schema,
  fragments,
  variableValues,
  returnType,
  fieldNodes,
  fieldName,
}: GraphQLResolveInfo): string[] {
  const known = askedByNodes.get(fieldNodes);
  if (known) return known;
  const inside = (type: GraphQLObjectType, nodes: readonly FieldNode[]): FieldNode[] =>
    [...collectSubfields(schema, fragments, variableValues, type, nodes).values()].flat();
  const type = getNamedType(returnType) as GraphQLObjectType;
  let asked = inside(type, fieldNodes);
  if (fieldName === 'edges') {
    const nodes = asked.filter(({ name }) => name.value === 'node');
    asked = inside(getNamedType(type.getFields().node?.type) as GraphQLObjectType, nodes);
  }
  const names = [...new Set(asked.map(({ name }) => name.value))];
  askedByNodes.set(fieldNodes, names);
  return names;
}
