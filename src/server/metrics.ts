import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { ChangeFeed } from '../database/change-feed.js';
import type { OpenDatabase } from '../database/open.js';
import { within } from '../deadline.js';
import { ALL_STATUSES } from '../messaging/messages/message.js';
import type { ResponseCache } from './cache.js';
import type { Events } from './streams/events.js';

const BUCKETS = [0.001, 0.005, 0.025, 0.1, 0.25, 1, 2.5, 10];

export class Metrics {
  readonly registry = new Registry();
  readonly #requests: Counter;
  readonly #latency: Histogram;

  constructor({ db, statements }: OpenDatabase, feed: ChangeFeed, cache: ResponseCache, events: Events) {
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
    // The other figures matter most when the database is down, so that must not fail the scrape.
    const orNone = <Found>(query: Promise<Found[]>): Promise<Found[]> =>
      within(3000, query, () => []).catch(() => []);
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
    gauge('subscriptions', 'Open subscriptions.', () => events.subscriptions);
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

  countRequest(route: string, status: number, seconds: number | undefined): void {
    this.#requests.inc({ route, status });
    if (seconds !== undefined) this.#latency.observe({ route }, seconds);
  }
}
