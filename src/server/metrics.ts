import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { withTimeout } from '../common/promises.js';
import type { Database } from '../common/sql.js';
import { type Backlog, backlogOf } from '../events/backlog.js';
import type { ResolvedListener } from '../events/topics.js';

const BUCKETS = [0.001, 0.005, 0.025, 0.1, 0.25, 1, 2.5, 10];

/** The other figures matter most when the database is down, so that must not fail the scrape. */
export function orNone<Found>(query: Promise<Found[]>): Promise<Found[]> {
  return withTimeout(3000, query, () => []).catch(() => []);
}

export class Metrics {
  readonly registry = new Registry();
  readonly #requests = new Counter(
    this.#options('http_requests_total', 'Requests answered.', 'route', 'status'),
  );
  readonly #latency = new Histogram({
    ...this.#options('http_request_duration_seconds', 'Time to answer a request.', 'route'),
    buckets: BUCKETS,
  });

  countRequest(route: string, status: number, seconds: number | undefined): void {
    this.#requests.inc({ route, status });
    if (seconds !== undefined) this.#latency.observe({ route }, seconds);
  }

  counter(name: string, help: string, read: () => number): void {
    new Counter({
      ...this.#options(name, help),
      collect() {
        this.reset();
        this.inc(read());
      },
    });
  }

  /** With a `label`, `read` gives a figure for each of its values. */
  gauge(
    name: string,
    help: string,
    read: () => number | Promise<number | [string, number][]>,
    ...label: [string] | []
  ): void {
    new Gauge({
      ...this.#options(name, help, ...label),
      async collect() {
        const found = await read();
        if (typeof found === 'number') this.set(found);
        else for (const [value, figure] of found) this.labels(value).set(figure);
      },
    });
  }

  #options(name: string, help: string, ...labelNames: string[]) {
    return { name: `marquee_${name}`, help, labelNames, registers: [this.registry] };
  }
}

const OF_LISTENERS: [keyof Backlog, name: string, help: string][] = [
  ['lagSeconds', 'listener_lag_seconds', 'The age of the oldest event that a listener has yet to take.'],
  ['retrying', 'listener_retrying_events', 'Events that have failed, and will be tried again.'],
  ['failed', 'listener_failed_events', 'Events that have failed for good.'],
];

export function addListenerMetrics(metrics: Metrics, db: Database, subscribers: ResolvedListener[]): void {
  // The gauges of one scrape share one reading.
  let reading: Promise<Backlog[]> | undefined;
  async function read(figure: keyof Backlog): Promise<[string, number][]> {
    reading ??= orNone(Promise.all(subscribers.map((each) => backlogOf(db, each)))).finally(() => {
      reading = undefined;
    });
    const backlogs = await reading;
    return subscribers.map(({ name }, index) => [name, backlogs[index]?.[figure] ?? Number.NaN]);
  }
  for (const [figure, name, help] of OF_LISTENERS) metrics.gauge(name, help, () => read(figure), 'listener');
}
