import { createAuthenticator } from '../access/authenticate.js';
import { scopesOf } from '../access/scopes.js';
import type { OpenDatabase } from '../database/open.js';
import type { Services } from '../graphql/context.js';
import type { Logger } from '../log.js';
import { ResponseCache } from './cache.js';
import { type Admit, createAdmission } from './http/admission.js';
import { Metrics } from './metrics.js';
import { createCapacity, type WithCapacity } from './operations/capacity.js';
import { metered } from './operations/meter.js';
import { Operations } from './operations/prepare.js';
import { withWaves } from './operations/waves.js';
import { Events } from './streams/events.js';
import { Streams } from './streams/streams.js';

/** What the routes and transports of one gateway share. */
export interface ServerServices {
  services: Services;
  operations: Operations;
  log: Logger;
  admit: Admit;
  withCapacity: WithCapacity;
  streams: Streams;
  cache: ResponseCache;
  metrics: Metrics;
}

export function createServerServices(database: OpenDatabase, services: Services): ServerServices {
  const { settings, model } = services;
  const authenticate = createAuthenticator(database.db, settings, scopesOf(model));
  const cache = new ResponseCache(services.feed, settings);
  return {
    services,
    operations: new Operations(metered(withWaves(services.schema()))),
    log: database.log,
    admit: createAdmission(authenticate, settings),
    withCapacity: createCapacity(services.feed, settings),
    streams: new Streams(authenticate, new Events(services, database.log)),
    cache,
    metrics: new Metrics(database, services.feed, cache),
  };
}
