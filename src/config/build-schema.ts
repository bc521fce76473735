import { type GraphQLSchema, printSchema } from 'graphql';
import { addApiKeys } from '../access/api-keys-schema.js';
import { addCatalog } from '../catalog/catalog-schema.js';
import { addEvents } from '../events/events-schema.js';
import { type Builder, createBuilder } from '../graphql/builder.js';
import { addFederation } from '../graphql/federation/federation-schema.js';
import { subgraphSdl } from '../graphql/federation/sdl.js';
import { addScalars } from '../graphql/value-types.js';
import { addViewer } from '../graphql/viewer.js';
import { addHistory } from '../history/history-schema.js';
import { addImages } from '../images/images-schema.js';
import { addMessaging } from '../messaging/messaging-schema.js';
import type { Model } from '../model/model.js';
import { addPrivacy } from '../privacy/privacy-schema.js';
import { addKinds } from '../records/schema/metadata/kinds.js';
import { addRecords } from '../records/schema/records.js';
import { createModel } from './built-ins.js';
import type { Config } from './config.js';
import { adoptCustomCode } from './extensions/resolvers.js';
import { typesOf } from './extensions/types.js';

/** Builds a model's schema, with what the config's `schema` adds to it. */
export function buildSchema(model: Model, config: Config = {}): GraphQLSchema {
  const plain = builderFor(model, config).toSchema();
  if (!config.schema) return plain;
  const builder = builderFor(model, config);
  config.schema({ builder, types: typesOf(builder) });
  const schema = builder.toSchema();
  adoptCustomCode(schema, plain);
  return schema;
}

function builderFor(model: Model, config: Config): Builder {
  const builder = createBuilder(model);
  addScalars(builder);
  addViewer(builder);
  addRecords(builder);
  addKinds(builder);
  addImages(builder);
  addCatalog(builder);
  addMessaging(builder);
  addHistory(builder);
  addPrivacy(builder);
  addApiKeys(builder);
  const listeners = Object.keys(config.listeners ?? {});
  if (listeners.length > 0) addEvents(builder, listeners);
  if (config.federation) addFederation(builder);
  return builder;
}

/** With no config, this is the content of `schema.graphql`. */
export function schemaText(config: Config = {}): string {
  return `${(config.federation ? subgraphSdl : printSchema)(buildSchema(createModel(config), config))}\n`;
}
