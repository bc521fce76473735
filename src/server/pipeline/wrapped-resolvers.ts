import { type GraphQLSchema, isObjectType } from 'graphql';

/**
 * Gives a test of whether a plugin has wrapped a resolver since now, or brought another schema. It is
 * made for each operation, because some plugins wrap only when the first one comes.
 */
export function watchResolvers(original: GraphQLSchema): (schema: GraphQLSchema) => boolean {
  const fields = Object.values(original.getTypeMap())
    .filter(isObjectType)
    .flatMap((type) => Object.values(type.getFields()))
    .map((field) => ({ field, resolve: field.resolve, subscribe: field.subscribe }));
  return (schema) =>
    schema !== original ||
    fields.some(
      ({ field, resolve, subscribe }) => field.resolve !== resolve || field.subscribe !== subscribe,
    );
}
