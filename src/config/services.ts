import type { GraphQLSchema } from 'graphql';
import { ChangeFeed } from '../database/change-feed.js';
import { changeModel } from '../database/model/change.js';
import type { OpenDatabase } from '../database/open.js';
import { createTools } from '../extensions/tools.js';
import type { Services } from '../graphql/context.js';
import { CallerTurns } from '../graphql/fetching.js';
import { Loaders } from '../graphql/loaders.js';
import type { Settings } from '../settings.js';
import { createModel } from './built-ins.js';
import type { Config } from './config.js';
import { buildSchema } from './schema.js';

/** Sets up what a gateway or a command works with. The feed is idle until it is started. */
export async function openServices(
  database: OpenDatabase,
  settings: Settings,
  config?: Config,
): Promise<Services> {
  const model = createModel(config);
  if (config) await changeModel(database.url, model);
  let schema: GraphQLSchema | undefined;
  return {
    model,
    settings,
    extend: createTools,
    db: database.db,
    feed: new ChangeFeed(database.url, database.log),
    sharedLoaders: new Loaders({ batchScheduleFn: setImmediate, maxBatchSize: 500 }),
    callerTurns: new CallerTurns(settings.databaseConnections),
    schema() {
      schema ??= buildSchema(model, config);
      return schema;
    },
  };
}
