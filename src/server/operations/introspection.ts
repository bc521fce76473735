import {
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  getArgumentValues,
  getNamedType,
  isObjectType,
  SchemaMetaFieldDef,
  type SelectionSetNode,
  TypeMetaFieldDef,
} from 'graphql';
import { type Budget, BYTES_PER_VALUE } from '../../graphql/budget.js';
import { collectFields } from '../../graphql/collect-fields.js';
import type { Values } from '../../model/kind.js';
import type { Operation } from './operation.js';

/** Introspection cannot yield to other requests, so each of its values counts as several. */
const WEIGHT = 5;
const META_FIELDS = [SchemaMetaFieldDef, TypeMetaFieldDef];

/** Introspection's resolvers belong to every schema in the process and cannot be metered, so its answer is counted in a trial run. */
export function meterIntrospection(operation: Operation, given: Values, budget: Budget): void {
  const { schema, definition, rootType, valueErrors, analysis } = operation;
  const variables = analysis.hasIntrospection && valueErrors.length === 0 && operation.coerceVariables(given);
  if (!variables) return;

  const count = (
    type: GraphQLObjectType,
    parents: readonly { selectionSet?: SelectionSetNode }[],
    objects: unknown[],
  ): void => {
    for (const { key, nodes, field: own } of collectFields(operation, variables, type, parents)) {
      const field = type === rootType ? META_FIELDS.find(({ name }) => name === nodes[0].name.value) : own;
      budget.spend('bytes', objects.length * (key.length + BYTES_PER_VALUE));
      if (!field) {
        budget.spend('values', WEIGHT * objects.length);
        continue;
      }
      const args = getArgumentValues(field, nodes[0], variables);
      const found = objects.flatMap((object) => {
        const values = [field.resolve?.(object, args, {}, { schema } as GraphQLResolveInfo) ?? []].flat();
        budget.spend('values', WEIGHT * Math.max(values.length, 1));
        return values;
      });
      const inner = getNamedType(field.type);
      if (isObjectType(inner)) count(inner, nodes, found);
      else for (const value of found) budget.spend('bytes', String(value).length);
    }
  };

  try {
    count(rootType, [definition], [{}]);
  } catch {
    // A bad argument is for the real run to report.
    budget.throwIfStopped();
  }
}
