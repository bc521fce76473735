import { type GraphQLSchema, printSchema } from 'graphql';
import '../catalog/index.js';
import '../graphql/viewer.js';
import '../messaging/index.js';
import { builder } from '../graphql/builder.js';
import { metered } from './operations/meter.js';

export const schema: GraphQLSchema = metered(builder.toSchema());

/** The content of `schema.graphql`. */
export function schemaText(): string {
  return `${printSchema(schema)}\n`;
}
