import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { within } from '../common/deadline.js';
import type { ChangeFeed } from '../database/change-feed.js';
import type { Database } from '../database/client.js';
import type { OpenDatabase } from '../database/open.js';
import { type Backlog, backlogOf } from '../events/backlog.js';
import type { Subscriber } from '../events/topics.js';
import { ALL_STATUSES } from '../messaging/messages/message.js';
import type { ResponseCache } from './cache/cache.js';
import type { Events } from './subscriptions/events.js';

const BUCKETS = [0.001, 0.005, 0.025, 0.1, 0.25, 1, 2.5, 10];

/** The other figures matter most when the database is down, so that must not fail the scrape. */
function orNone<Found>(query: Promise<Found[]>): Promise<Found[]> {
  return within(3000, query, () => []).catch(() => []);
}

const OF_LISTENERS: [keyof Backlog, name: string, help: string][] = [
  ['lagSeconds', 'listener_lag_seconds', 'The age of the oldest event that a listener has yet to take.'],
  ['retrying', 'listener_retrying_events', 'Events that have failed, and will be tried again.'],
  ['failed', 'listener_failed_events', 'Events that have failed for good.'],
];

export class Metrics {
  readonly registry = new Registry();
  readonly #requests: Counter;
  readonly #latency: Histogram;

  constructor(
    { db, statements, probe }: OpenDatabase,
    feed: ChangeFeed,
    cache: ResponseCache,
    events: Events,
  ) {
    const about = (name: string, help: string, ...labelNames: string[]) => ({
      name: `marquee_${name}`,
      help,
      labelNames,
      registers: [this.registry],
    });
    const total = (name: string, help: string, read: () => number): Counter =>
      new Counter({
        ...about(name, help),
        collect() {
          this.reset();
          this.inc(read());
        },
      });
    const gauge = (name: string, help: string, read: () => number | Promise<number>): Gauge =>
      new Gauge({
        ...about(name, help),
        async collect() {
          this.set(await read());
        },
      });
    const ofQueue = async (name: 'depth' | 'age'): Promise<number> => {
      const [row] = await orNone(db.$queryRaw<{ depth: number; age: number }[]>`
        SELECT count(*)::int + (SELECT coalesce(sum(size), 0)::int FROM broadcast_batch) AS depth,
          coalesce(date_part('epoch', now() - min(due_at)), 0) AS age
        FROM message WHERE status = 'QUEUED' OR (status = 'SCHEDULED' AND due_at <= now())`);
      return Math.max(row?.[name] ?? Number.NaN, 0);
    };

    this.#requests = new Counter(about('http_requests_total', 'Requests answered.', 'route', 'status'));
    this.#latency = new Histogram({
      ...about('http_request_duration_seconds', 'Time to answer a request.', 'route'),
      buckets: BUCKETS,
    });
    total('sql_statements_total', 'SQL statements sent.', () => statements.count);
    total('cache_hits_total', 'Answers that came from the response cache.', () => cache.hits);
    gauge('cache_bytes', 'The size of the response cache.', () => cache.bytes);
    gauge('change_feed_up', 'Whether the change feed is connected.', () => Number(feed.isLive));
    gauge('database_writable', 'Whether the database takes a write.', async () =>
      Number(await probe.takesWrites()),
    );
    gauge('subscriptions', 'Open subscriptions.', () => events.topics.subscriptions);
    gauge('memory_bytes', "The process's resident memory.", () => process.memoryUsage.rss());
    gauge('queue_depth', 'Messages that wait for a worker or for another try.', () => ofQueue('depth'));
    gauge('queue_age_seconds', 'How long the oldest of those has been due.', () => ofQueue('age'));
    new Gauge({
      ...about('messages', 'Stored messages by status.', 'status'),
      async collect() {
        const rows = await orNone(db.message.groupBy({ by: ['status'], _count: true }));
        for (const status of ALL_STATUSES)
          this.set({ status }, rows.find((row) => row.status === status)?._count ?? 0);
      },
    });
  }

  watchListeners(db: Database, subscribers: Subscriber[]): void {
    // The gauges of one scrape share one reading.
    let reading: Promise<Backlog[]> | undefined;
    const read = (): Promise<Backlog[]> => {
      reading ??= orNone(Promise.all(subscribers.map((each) => backlogOf(db, each)))).finally(() => {
        reading = undefined;
      });
      return reading;
    };
    for (const [figure, name, help] of OF_LISTENERS) {
      new Gauge({
        name: `marquee_${name}`,
        help,
        labelNames: ['listener'],
        registers: [this.registry],
        async collect() {
          const backlogs = await read();
          for (const [index, { name: listener }] of subscribers.entries())
            this.set({ listener }, backlogs[index]?.[figure] ?? Number.NaN);
        },
      });
    }
  }

  countRequest(route: string, status: number, seconds: number | undefined): void {
    this.#requests.inc({ route, status });
    if (seconds !== undefined) this.#latency.observe({ route }, seconds);
  }
}
