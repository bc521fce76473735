import { type GraphQLSchema, printSchema } from 'graphql';
import { addCatalog } from '../catalog/schema.js';
import { createBuilder } from '../graphql/builder.js';
import { addScalars } from '../graphql/scalars.js';
import { addViewer } from '../graphql/viewer.js';
import { addMessaging } from '../messaging/schema.js';
import type { Model } from '../model/model.js';
import { addRecords } from '../records/schema/records.js';
import { createModel } from './built-ins.js';
import type { Config } from './config.js';

/** Builds a model's schema, with a builder of its own. */
export function buildSchema(model: Model): GraphQLSchema {
  const builder = createBuilder(model);
  addScalars(builder);
  addViewer(builder);
  addRecords(builder);
  addCatalog(builder);
  addMessaging(builder);
  return builder.toSchema();
}

/** With no config, this is the content of `schema.graphql`. */
export function schemaText(config: Config = {}): string {
  return `${printSchema(buildSchema(createModel(config)))}\n`;
}
