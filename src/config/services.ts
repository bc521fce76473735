import type { GraphQLSchema } from 'graphql';
import { ChangeFeed } from '../database/change-feed.js';
import { ignoreReadOnly } from '../database/errors.js';
import { type ChangeOptions, changeModel, type ModelChange } from '../database/model/change.js';
import { layoutOf } from '../database/model/stored-schema.js';
import type { OpenDatabase } from '../database/open.js';
import { registerListeners } from '../events/offsets.js';
import { resolveListeners } from '../events/topics.js';
import type { Services } from '../graphql/context.js';
import { ConnectionLimiter } from '../graphql/database-reads.js';
import { SharedLoaders } from '../graphql/loaders.js';
import type { Settings } from '../settings.js';
import { buildSchema } from './build-schema.js';
import { createModel } from './built-ins.js';
import type { Config } from './config.js';
import { createTools } from './extensions/tools.js';
import { noticesWithoutConfig, storedConfig } from './stored-config.js';

/** Gives the database the model and the listeners of a config. With none, it keeps those that it has. */
export async function migrateModel(
  { url, log, stop }: Pick<OpenDatabase, 'url' | 'log' | 'stop'>,
  config: Config | undefined,
  options?: Pick<ChangeOptions, 'dryRun' | 'dropUnused'>,
): Promise<ModelChange> {
  const change = await changeModel(url, { config, createModel, log, stop, ...options });
  if (config?.listeners && !options?.dryRun)
    await registerListeners(
      url,
      resolveListeners(createModel(config, layoutOf(change.stored)), config.listeners),
    ).catch(ignoreReadOnly);
  return change;
}

/**
 * Sets up what a gateway or a command works with. The feed is idle until it is started. Without a config,
 * a command works with the stored model. A gateway cannot, since it would serve it with none of its rules.
 */
export async function openServices(
  database: OpenDatabase,
  settings: Settings,
  config?: Config,
  user: 'gateway' | 'command' = 'gateway',
): Promise<Services & { notices: string[] }> {
  const { stored } = await migrateModel(database, config);
  const isBuiltInOnly = !config && user === 'gateway';
  const notices = isBuiltInOnly ? noticesWithoutConfig(stored.declared) : [];
  const model = isBuiltInOnly
    ? createModel()
    : createModel(config ?? storedConfig(stored.declared), layoutOf(stored));
  let schema: GraphQLSchema | undefined;
  return {
    model,
    notices,
    settings,
    log: database.log,
    extend: createTools,
    db: database.db,
    feed: new ChangeFeed(database.url, database.log),
    sharedLoaders: new SharedLoaders(),
    connections: new ConnectionLimiter(settings.databaseConnections),
    schema() {
      schema ??= buildSchema(model, config);
      return schema;
    },
  };
}
