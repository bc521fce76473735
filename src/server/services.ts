import { createAuthenticator } from '../access/authenticate.js';
import { scopesOf } from '../access/scopes.js';
import type { Config } from '../config/config.js';
import type { OpenDatabase } from '../database/open.js';
import type { Services } from '../graphql/context.js';
import { ResponseCache } from './cache/cache.js';
import { type Admit, createAdmission } from './http/admission.js';
import { Metrics } from './metrics.js';
import { createCapacity, type WithCapacity } from './operations/capacity.js';
import { withHeldFailures } from './operations/deferred-errors.js';
import { metered } from './operations/meter.js';
import { Operations } from './operations/prepare.js';
import { Pipeline } from './pipeline/pipeline.js';
import { Events } from './subscriptions/events.js';
import { Streams } from './subscriptions/streams.js';

/** What the routes and transports of one gateway share. */
export interface ServerServices {
  services: Services;
  operations: Operations;
  pipeline: Pipeline;
  admit: Admit;
  withCapacity: WithCapacity;
  streams: Streams;
  cache: ResponseCache;
  metrics: Metrics;
}

export function createServerServices(
  database: OpenDatabase,
  services: Services,
  config?: Config,
): ServerServices {
  const { settings, model } = services;
  const authenticate = createAuthenticator(database.db, settings, scopesOf(model));
  const cache = new ResponseCache(services.feed, settings);
  const operations = new Operations(metered(withHeldFailures(services.schema())));
  const events = new Events(services);
  return {
    services,
    operations,
    pipeline: new Pipeline({ operations, events, cache }, `${settings.publicUrl}`, config?.plugins),
    admit: createAdmission(authenticate, settings),
    withCapacity: createCapacity(services.feed, settings.concurrentOperations),
    streams: new Streams(authenticate),
    cache,
    metrics: new Metrics(database, services.feed, cache, events),
  };
}
