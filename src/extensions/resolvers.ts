import {
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLSchema,
  isIntrospectionType,
  isObjectType,
} from 'graphql';
import type { Context } from '../graphql/context.js';
import { meantForClient } from '../graphql/errors.js';
import { transact } from '../records/write/transaction.js';
import { createTools } from './tools.js';

type Resolver = GraphQLFieldResolver<unknown, Context>;

/** Prepares the fields that the config's `schema` added, which are those that `plain` lacks. */
export function adoptCustomFields(schema: GraphQLSchema, plain: GraphQLSchema): void {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    const known = plain.getType(type.name);
    for (const field of Object.values(type.getFields())) {
      if (isObjectType(known) && known.getFields()[field.name]) continue;
      adopt(field, type === schema.getMutationType());
    }
  }
}

function adopt(field: GraphQLField<unknown, Context>, isMutation: boolean): void {
  const { resolve, subscribe, extensions } = field;
  field.extensions = { ...extensions, isCustom: true };
  if (subscribe) field.subscribe = withTools(subscribe);
  if (!resolve) return;
  const run = withTools(resolve);
  field.resolve = (source, args, context, info) => {
    if (!extensions.cacheable) context.reads.forbidKeeping();
    if (!isMutation) return run(source, args, context, info);
    return transact(context, async (inner) => run(source, args, inner, info));
  };
}

/** The resolver's context has the tools, and beneath them all that plugins have added. */
function withTools(resolve: Resolver): Resolver {
  return (source, args, context, info) => {
    const tools = Object.setPrototypeOf(createTools(context), context);
    try {
      const result = resolve(source, args, tools, info);
      return result instanceof Promise
        ? result.catch((error: unknown) => Promise.reject(meantForClient(error)))
        : result;
    } catch (error) {
      throw meantForClient(error);
    }
  };
}
