import type { GraphQLSchema } from 'graphql';
import { createFirstAdminKey } from '../access/keys.js';
import { createLogger } from '../common/log.js';
import type { Config } from '../config/config.js';
import { openServices } from '../config/services.js';
import { ignoreReadOnly } from '../database/errors.js';
import { openDatabase } from '../database/open.js';
import { providerNotices } from '../messaging/providers/index.js';
import { loadSample } from '../sample/load.js';
import type { Settings } from '../settings.js';
import { removeAbandonedFolders } from '../transfer/import/temporary-folders.js';
import { createRouter, type Handler } from './http/router.js';
import { consoleRoutes } from './routes/console.js';
import { graphqlRoutes } from './routes/graphql.js';
import { healthRoutes } from './routes/health.js';
import { imageRoutes } from './routes/images.js';
import { transferRoutes } from './routes/transfer.js';
import { webhookRoutes } from './routes/webhooks.js';
import { createServerServices } from './services.js';
import { createUpgradeHandler, type UpgradeHandler } from './subscriptions/websocket.js';
import { startWorker } from './worker.js';

export interface Gateway {
  /** A request listener for `node:http`, and a middleware for Express or Connect. */
  handle: Handler;
  /** A listener for a server's `upgrade` event, for subscriptions over a WebSocket. */
  upgrade: UpgradeHandler;
  /** The schema that it serves, for printing and for tools. */
  schema: GraphQLSchema;
  /** Ends subscriptions so that their clients reconnect. A server cannot close while they are open. */
  endStreams(): void;
  /** The admin key, if this start made the database's first. It cannot be read again. */
  newAdminKey?: string;
  /** The folder that holds the data, if the database is the embedded one. */
  dataLocation?: string;
  /** What an operator should be told at the start, such as that the sandbox sends nothing. */
  notices: string[];
  /** Finishes the sends under way, and lets go of the database. Close your server first. */
  close(): Promise<void>;
}

export interface StartOptions {
  /** What `marquee.config.ts` would export. */
  config?: Config;
  /** Fill a new database with sample records, once. */
  sample?: boolean;
  /** Deliver messages and events in this process too. On by default. */
  worker?: boolean;
}

export async function startGateway(
  settings: Settings,
  { config, sample, worker = true }: StartOptions,
  stop?: AbortSignal,
): Promise<Gateway> {
  const database = await openDatabase(settings, createLogger(settings.logLevel), stop);
  const stops: (() => unknown)[] = [];
  async function close(): Promise<void> {
    await Promise.all(stops.map((stopPart) => stopPart()));
    await database.close();
  }

  try {
    const services = await openServices(database, settings, config);
    const server = createServerServices(database, services, config);
    const { streams, pipeline } = server;
    stops.push(
      () => streams.close(),
      () => pipeline.close(),
      () => services.feed.stop(),
    );
    await removeAbandonedFolders(database.log);
    if (sample) await loadSample(services).catch(ignoreReadOnly);
    await services.feed.start();
    const routes = {
      ...graphqlRoutes(server),
      ...transferRoutes(server),
      ...imageRoutes(server, database),
      ...webhookRoutes(services, config?.providers),
      ...healthRoutes(server, database),
      ...consoleRoutes(),
    };
    if (worker) stops.push(startWorker(database, services, config).stop);
    return {
      handle: createRouter(routes, server),
      upgrade: createUpgradeHandler(server),
      schema: services.schema(),
      endStreams: () => streams.close(),
      close,
      dataLocation: database.location,
      notices: [...services.notices, ...providerNotices(settings, config?.providers), ...pipeline.notices],
      // Last, so that no failure can come between making the key and showing it.
      newAdminKey: settings.adminKey
        ? undefined
        : await createFirstAdminKey(database.db).catch(ignoreReadOnly),
    };
  } catch (error) {
    await close();
    throw error;
  }
}
