import { createAuthenticator } from '../access/authenticate.js';
import { createFirstAdminKey } from '../access/keys.js';
import { openDatabase } from '../database/open.js';
import { createServices } from '../graphql/context.js';
import { createLogger } from '../log.js';
import { startWorker } from '../messaging/delivery/worker.js';
import { providerNotices } from '../messaging/providers/index.js';
import { loadSample } from '../sample/load.js';
import type { Settings } from '../settings.js';
import { createAdmission } from './http/admission.js';
import { createRouter, type Handler } from './http/router.js';
import { graphqlRoutes } from './routes/graphql.js';
import { healthRoutes } from './routes/health.js';
import { transferRoutes } from './routes/transfer.js';
import { webhookRoutes } from './routes/webhooks.js';

export interface Gateway {
  /** A request listener for `node:http`, and a middleware for Express or Connect. */
  handle: Handler;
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
  /** Fill a new database with sample records, once. */
  sample?: boolean;
  /** Deliver messages in this process too. On by default. */
  worker?: boolean;
}

export async function startGateway(
  settings: Settings,
  { sample, worker = true }: StartOptions,
): Promise<Gateway> {
  const log = createLogger(settings.logLevel);
  const database = await openDatabase(settings, log);
  const { db } = database;
  try {
    if (sample) await loadSample(db, settings);
    const services = createServices(db, settings);
    const admit = createAdmission(createAuthenticator(db, settings));
    const handle = createRouter(
      {
        ...graphqlRoutes(services, admit),
        ...transferRoutes(services, admit),
        ...webhookRoutes(services),
        ...healthRoutes(db),
      },
      settings,
      log,
    );
    // Last, so that no failure can come between making the key and showing it.
    const newAdminKey = settings.adminKey ? undefined : await createFirstAdminKey(db);
    const delivery = worker ? startWorker(database, settings) : undefined;
    const close = async (): Promise<void> => {
      await delivery?.stop();
      await database.close();
    };
    return {
      handle,
      newAdminKey,
      dataLocation: database.location,
      notices: providerNotices(settings),
      close,
    };
  } catch (error) {
    await database.close();
    throw error;
  }
}
