import { type GraphQLSchema, printSchema } from 'graphql';
import '../catalog/index.js';
import '../graphql/viewer.js';
import '../messaging/index.js';
import { builder } from '../graphql/builder.js';

export const schema: GraphQLSchema = builder.toSchema();

/** The content of `schema.graphql`. */
export function schemaText(): string {
  return `${printSchema(schema)}\n`;
}
