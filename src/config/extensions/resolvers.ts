import {
  defaultFieldResolver,
  type GraphQLAbstractType,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLSchema,
  isAbstractType,
  isIntrospectionType,
  isObjectType,
} from 'graphql';
import { meantForClient } from '../../common/client-error.js';
import type { Context } from '../../graphql/context.js';
import { throwingIfMasked } from '../../records/write/permissions.js';
import { transact } from '../../records/write/transaction.js';
import { createTools } from './tools.js';

type Resolver = GraphQLFieldResolver<unknown, Context>;

type Field = GraphQLField<unknown, Context>;

/** Prepares the fields and types that the config's `schema` added or replaced, which are those that `plain` lacks. */
export function adoptCustomCode(schema: GraphQLSchema, plain: GraphQLSchema): void {
  for (const type of Object.values(schema.getTypeMap())) {
    const known = plain.getType(type.name);
    if (isAbstractType(type) && !known) adoptResolveType(type);
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    const { isTypeOf } = type;
    if (isTypeOf) type.isTypeOf = (value, context, info) => isTypeOf(value, ownContext(context), info);
    for (const field of Object.values(type.getFields())) {
      const builtIn = isObjectType(known) ? known.getFields()[field.name] : undefined;
      if (builtIn && declarerOf(builtIn) === declarerOf(field)) continue;
      adopt(field, type === schema.getMutationType());
      // An operation can select it by way of any of these.
      for (const each of [type, ...type.getInterfaces()]) markCustom(each.getFields()[field.name]);
    }
  }
}

function adoptResolveType(type: GraphQLAbstractType): void {
  const { resolveType, extensions } = type;
  const options = extensions.pothosOptions as { resolveType?: unknown } | undefined;
  // Without one of the config's, Pothos only passes the context on to each `isTypeOf`.
  if (!resolveType || !options?.resolveType) return;
  type.resolveType = (value, context, ...rest) => resolveType(value, ownContext(context), ...rest);
}

/** The type or interface that a field was added to. A type's own field replaces that of its interface. */
function declarerOf({ extensions }: Field): string | undefined {
  const config = extensions.pothosConfig as { declaringType?: string; parentType?: string } | undefined;
  return config?.declaringType ?? config?.parentType;
}

function markCustom(field: Field | undefined): void {
  if (field) field.extensions = { ...field.extensions, isCustom: true };
}

function adopt(field: Field, isMutation: boolean): void {
  const { resolve = defaultFieldResolver, subscribe, extensions } = field;
  if (subscribe) field.subscribe = withTools(subscribe, { isLongLived: true });
  const run = withTools(resolve);
  field.resolve = (source, args, context, info) => {
    if (!extensions.cacheable) context.reads.markUncacheable();
    if (!isMutation) return run(source, args, context, info);
    return transact(context, async (inner) => run(source, args, inner, info));
  };
}

function withTools(resolve: Resolver, options?: { isLongLived: boolean }): Resolver {
  return (source, args, context, info) => {
    try {
      const result = resolve(throwingIfMasked(source), args, ownContext(context, options), info);
      return result instanceof Promise
        ? result.catch((error: unknown) => Promise.reject(meantForClient(error)))
        : result;
    } catch (error) {
      throw meantForClient(error);
    }
  };
}

/** The context that the config's code gets. It has the tools, and beneath them all that plugins have added. */
function ownContext(context: Context, options?: { isLongLived: boolean }): Context {
  return Object.setPrototypeOf(createTools(context, options), uncachedWhenRead(context));
}

/** The cache cannot tell what is made of the request's headers, say, or of what a plugin has added. */
function uncachedWhenRead(context: Context): Context {
  return new Proxy(context, {
    get(_context, name) {
      context.reads.markUncacheable();
      return Reflect.get(context, name);
    },
    has(_context, name) {
      context.reads.markUncacheable();
      return Reflect.has(context, name);
    },
  });
}
