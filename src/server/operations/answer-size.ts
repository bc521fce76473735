// An answer's size depends on the data, so it is counted while it is made. Each object is counted, with
// all of its selected fields, before GraphQL starts on them.
import {
  defaultFieldResolver,
  GraphQLError,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  getNamedType,
  isIntrospectionType,
  isLeafType,
  isObjectType,
  responsePathAsArray,
} from 'graphql';
import { type Budget, errorWeight, lengthOf } from '../../graphql/budget.js';
import { subfieldsOf } from '../../graphql/collect-fields.js';
import type { Context } from '../../graphql/context.js';
import type { Values } from '../../model/kind.js';

type Resolver = GraphQLFieldResolver<unknown, Context>;

export const FIELD_ERROR_BYTES = 200;

export function metered(schema: GraphQLSchema): GraphQLSchema {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    for (const field of Object.values(type.getFields())) {
      if (field.resolve || !isLeafType(getNamedType(field.type)))
        field.resolve = meter(field, type === schema.getMutationType());
      // Marked now, because a plugin may give it a resolver later.
      else field.extensions = { ...field.extensions, isProperty: true };
    }
  }
  return schema;
}

function meter(
  { type, resolve = defaultFieldResolver }: GraphQLField<unknown, Context>,
  isMutation: boolean,
): Resolver {
  const countValue = isLeafType(getNamedType(type)) ? countText : countObjects;
  const settle = (value: unknown, budget: Budget, info: GraphQLResolveInfo): unknown => {
    if (isMutation) budget.carriedOut.push(String(info.path.key));
    return countValue(value, budget, info);
  };
  return (source, args, context, info) => {
    const { budget } = context;
    if (budget.stopReason) return never();
    try {
      const result = resolve(source, args, context, info) as PromiseLike<unknown> | undefined;
      if (typeof result?.then !== 'function') return settle(result, budget, info);
      budget.scheduler.addPending(1);
      return result.then(
        (value) => {
          budget.scheduler.addPending(-1);
          return settle(value, budget, info);
        },
        (error: unknown) => {
          budget.scheduler.addPending(-1);
          return countError(error, budget, info);
        },
      );
    } catch (error) {
      return countError(error, budget, info);
    }
  };
}

/** Leaves a stopped operation where it is. Failing each of its fields would cost as much as answering them. */
function never(): Promise<never> {
  return new Promise(() => {});
}

function countText(value: unknown, budget: Budget): unknown {
  budget.count('bytes', lengthOf(value));
  return budget.stopReason ? never() : value;
}

function countObjects(value: unknown, budget: Budget, info: GraphQLResolveInfo): unknown {
  if (value === null || value === undefined) return value;
  const { fields, objects, keyBytes, properties } = subfieldsOf(info);
  const values = fields.length;
  const items: (Values | null)[] = Array.isArray(value) ? value : [value];
  let bytes = keyBytes * items.length;
  for (const item of items) for (const name of properties) bytes += lengthOf(item?.[name]);
  budget.count('values', values * items.length);
  budget.count('objects', (objects + Number(items === value)) * items.length);
  budget.count('bytes', bytes);
  if (budget.stopReason) return never();
  if (budget.scheduler.tryReserve(values * items.length)) return value;

  const whenScheduled = (item: unknown): unknown =>
    budget.scheduler.reserve(values)?.then(() => (budget.stopReason ? never() : item)) ?? item;
  return items === value ? items.map(whenScheduled) : whenScheduled(value);
}

function countError(
  error: unknown,
  budget: Budget,
  { fieldNodes, path }: GraphQLResolveInfo,
): Promise<never> {
  const documentLength = fieldNodes[0]?.loc?.source.body.length ?? 0;
  const { length: fieldErrors } =
    (error instanceof GraphQLError && (error.extensions.fieldErrors as [])) || [];
  budget.count('errors', errorWeight(1 + documentLength * fieldNodes.length));
  budget.count('bytes', lengthOf(responsePathAsArray(path)) + (1 + fieldErrors) * FIELD_ERROR_BYTES);
  if (budget.stopReason) return never();
  throw error;
}
