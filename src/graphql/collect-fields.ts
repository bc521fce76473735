// Which fields an object gets depends on its type, and on the variables of `@skip` and `@include`. That has to come out
// just as it does in execution, and graphql exports its function for it only from an internal module.
import {
  type FieldNode,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  getNamedType,
  isAbstractType,
  isLeafType,
} from 'graphql';
import { collectSubfields } from 'graphql/execution/collectFields.js';
import type { Values } from '../model/kind.js';
import { BYTES_PER_VALUE } from './budget.js';

/** A field of an answer, with all the nodes that ask for it. */
export interface CollectedField {
  key: string;
  nodes: readonly [FieldNode, ...FieldNode[]];
  /** Absent for `__typename`, `__schema` and `__type`. */
  field?: GraphQLField<unknown, unknown>;
}

/** `parents` are the nodes of a field, or an operation's definition. */
export function collectFields(
  { schema, fragments }: Pick<GraphQLResolveInfo, 'schema' | 'fragments'>,
  variables: Values,
  type: GraphQLObjectType,
  parents: readonly Pick<FieldNode, 'selectionSet'>[],
): CollectedField[] {
  const byKey = collectSubfields(schema, fragments, variables, type, parents as FieldNode[]);
  return [...(byKey as Map<string, CollectedField['nodes']>)].map(([key, nodes]) => ({
    key,
    nodes,
    field: type.getFields()[nodes[0].name.value],
  }));
}

/** What is asked of each object of a field. Under an interface, the fields of all its types count. */
interface Subfields {
  fields: CollectedField[];
  /** How many of them hold objects. */
  objects: number;
  keyBytes: number;
  /** The names of those that have no resolver to count their text. */
  properties: string[];
}

/** These arrays last for one run of graphql, and for all runs of a compiled query. */
const subfieldsByNodes = new WeakMap<readonly FieldNode[], Subfields>();

/** Resolvers go by `info`, and not by the operation's analysis, since a plugin may execute another document. */
export function subfieldsOf(info: GraphQLResolveInfo): Subfields {
  const known = subfieldsByNodes.get(info.fieldNodes);
  if (known) return known;
  const named = getNamedType(info.returnType);
  const types = isAbstractType(named) ? info.schema.getPossibleTypes(named) : [named as GraphQLObjectType];
  const ofAllTypes = types.flatMap((type) => collectFields(info, info.variableValues, type, info.fieldNodes));
  const fields = [...new Map(ofAllTypes.map((each) => [each.key, each])).values()];
  const subfields: Subfields = { fields, objects: 0, keyBytes: 0, properties: [] };
  for (const { key, field } of fields) {
    subfields.keyBytes += key.length + BYTES_PER_VALUE;
    if (field?.extensions.isProperty) subfields.properties.push(field.name);
    else if (field && !isLeafType(getNamedType(field.type))) subfields.objects += 1;
  }
  subfieldsByNodes.set(info.fieldNodes, subfields);
  return subfields;
}
