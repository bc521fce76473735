import {
  type FieldNode,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  getArgumentValues,
  getNamedType,
  getVariableValues,
  isObjectType,
  SchemaMetaFieldDef,
  TypeMetaFieldDef,
} from 'graphql';
import { collectFields, collectSubfields } from 'graphql/execution/collectFields.js';
import { type Budget, BYTES_PER_VALUE } from '../../graphql/budget.js';
import type { Values } from '../../model/kind.js';

import type { Operation } from './prepare.js';

/** Introspection cannot be paced, so each of its values counts as several. */
const WEIGHT = 5;
const META_FIELDS: Record<string, GraphQLField<unknown, unknown> | undefined> = {
  __schema: SchemaMetaFieldDef,
  __type: TypeMetaFieldDef,
};

/** Introspection's resolvers belong to every schema in the process and cannot be metered, so its answer is counted in a trial run. */
export function meterIntrospection(operation: Operation, given: Values, budget: Budget): void {
  const { schema, definition, rootType, valueErrors, mayIntrospect } = operation;
  if (!mayIntrospect || valueErrors.length > 0) return;
  const { coerced } = getVariableValues(schema, definition.variableDefinitions ?? [], given);
  if (!coerced) return;
  const variables = coerced;
  const fragments = Object.fromEntries(operation.fragments);

  function count(
    field: GraphQLField<unknown, unknown>,
    nodes: readonly FieldNode[],
    parents: unknown[],
  ): void {
    const args = getArgumentValues(field, nodes[0] as FieldNode, variables);
    const found = parents.flatMap((parent) => {
      const values = [field.resolve?.(parent, args, {}, { schema } as GraphQLResolveInfo) ?? []].flat();
      budget.spend('values', WEIGHT * Math.max(values.length, 1));
      return values;
    });
    const type = getNamedType(field.type);
    if (isObjectType(type))
      countFields(collectSubfields(schema, fragments, variables, type, nodes), type, found);
    else
      budget.spend(
        'bytes',
        found.reduce<number>((sum, value) => sum + String(value).length, 0),
      );
  }

  function countFields(
    fields: Map<string, readonly FieldNode[]>,
    type: GraphQLObjectType,
    parents: unknown[],
  ): void {
    for (const [key, nodes] of fields) {
      const name = nodes[0]?.name.value ?? '';
      const field =
        type === rootType ? Object.hasOwn(META_FIELDS, name) && META_FIELDS[name] : type.getFields()[name];
      budget.spend('bytes', parents.length * (key.length + BYTES_PER_VALUE));
      if (field) count(field, nodes, parents);
      else budget.spend('values', WEIGHT * parents.length);
    }
  }

  try {
    countFields(collectFields(schema, fragments, variables, rootType, definition.selectionSet), rootType, [
      {},
    ]);
  } catch {
    // A bad argument is for the real run to report.
    budget.throwIfStopped();
  }
}
