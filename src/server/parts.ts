import { createAuthenticator } from '../access/authenticate.js';
import type { OpenDatabase } from '../database/open.js';
import { createServices, type Services } from '../graphql/context.js';
import type { Logger } from '../log.js';
import type { Settings } from '../settings.js';
import { ResponseCache } from './cache.js';
import { type Admit, createAdmission } from './http/admission.js';
import { Metrics } from './metrics.js';
import { createCapacity, type WithCapacity } from './operations/capacity.js';
import { Events } from './streams/events.js';
import { Streams } from './streams/streams.js';

/** What the routes and transports of one gateway share. */
export interface Parts {
  services: Services;
  log: Logger;
  admit: Admit;
  withCapacity: WithCapacity;
  streams: Streams;
  cache: ResponseCache;
  metrics: Metrics;
}

export function createParts(database: OpenDatabase, settings: Settings): Parts {
  const services = createServices(database, settings);
  const authenticate = createAuthenticator(database.db, settings);
  const cache = new ResponseCache(services.feed, settings);
  return {
    services,
    log: database.log,
    admit: createAdmission(authenticate, settings),
    withCapacity: createCapacity(services.feed, settings),
    streams: new Streams(authenticate, new Events(services, database.log)),
    cache,
    metrics: new Metrics(database, services.feed, cache),
  };
}
