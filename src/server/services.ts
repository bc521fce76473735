import { createAuthenticator } from '../access/authenticate.js';
import { scopesOf } from '../access/scopes.js';
import type { Config } from '../config/config.js';
import type { OpenDatabase } from '../database/open.js';
import { resolveListeners } from '../events/topics.js';
import type { Services } from '../graphql/context.js';
import { ResponseCache } from './cache/cache.js';
import { type Admit, createAdmission } from './http/admission.js';
import { addMessageMetrics } from './message-metrics.js';
import { addListenerMetrics, Metrics } from './metrics.js';
import { metered } from './operations/answer-size.js';
import { createCapacity, type WithCapacity } from './operations/capacity.js';
import { withDeferredErrors } from './operations/deferred-errors.js';
import { Operations } from './operations/prepare.js';
import { Pipeline } from './pipeline/pipeline.js';
import { Events } from './subscriptions/events.js';
import { OpenStreams } from './subscriptions/open-streams.js';

/** What the routes and transports of one gateway share. */
export interface ServerServices {
  services: Services;
  operations: Operations;
  pipeline: Pipeline;
  admit: Admit;
  withCapacity: WithCapacity;
  streams: OpenStreams;
  cache: ResponseCache;
  metrics: Metrics;
}

export function createServerServices(
  { statements, healthCheck }: OpenDatabase,
  services: Services,
  config?: Config,
): ServerServices {
  const { db, feed, settings, model } = services;
  const authenticate = createAuthenticator(db, settings, scopesOf(model));
  const cache = new ResponseCache(feed, settings);
  const operations = new Operations(metered(withDeferredErrors(services.schema())));
  const events = new Events(services);

  const metrics = new Metrics();
  metrics.counter('sql_statements_total', 'SQL statements sent.', () => statements.count);
  metrics.counter('cache_hits_total', 'Answers that came from the response cache.', () => cache.hits);
  metrics.gauge('cache_bytes', 'The size of the response cache.', () => cache.bytes);
  metrics.gauge('change_feed_up', 'Whether the change feed is connected.', () => Number(feed.isLive));
  metrics.gauge('database_writable', 'Whether the database takes a write.', () =>
    healthCheck.takesWrites().then(Number),
  );
  metrics.gauge('subscriptions', 'Open subscriptions.', () => events.topics.subscriptions);
  metrics.gauge('memory_bytes', "The process's resident memory.", () => process.memoryUsage.rss());
  addMessageMetrics(metrics, db);
  addListenerMetrics(metrics, db, resolveListeners(model, config?.listeners));

  return {
    services,
    operations,
    pipeline: new Pipeline({ operations, events, cache }, `${settings.publicUrl}`, config?.plugins),
    admit: createAdmission(authenticate, settings),
    withCapacity: createCapacity(feed, settings.concurrentOperations),
    streams: new OpenStreams(authenticate),
    cache,
    metrics,
  };
}
