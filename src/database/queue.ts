// The job queues are graphile-worker's.

import { Logger as QueueLogger, runMigrations } from 'graphile-worker';
import pg from 'pg';
import type { Logger } from '../common/log.js';
import { commas, NOTHING, type Queryable, raw, type Sql, sql } from '../common/sql.js';
import { connectionOptions } from './connection.js';

/** Each lane is a queue in a schema of its own, so that single messages never wait behind a broadcast. */
export const LANES = { single: 'marquee_queue', broadcast: 'marquee_broadcast_queue' } as const;
export type Lane = keyof typeof LANES;
/** The jobs of listeners, apart from all texts. */
export const EVENT_QUEUE = 'marquee_event_queue';

export function createQueuePool(url: string, max: number): pg.Pool {
  // The queue fills and drains faster than its statistics follow, and the planner would sort all jobs for each fetch.
  const session = { enable_sort: 'off', enable_seqscan: 'off', enable_bitmapscan: 'off', jit: 'off' };
  const pool = new pg.Pool({ ...connectionOptions(url, session), max });
  // The queue notices a lost connection by its failed queries, and reconnects.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
  return pool;
}

export function queueLogger(log?: Logger): QueueLogger {
  return new QueueLogger(() => (level, message) => {
    if (level === 'error' || level === 'warning') log?.warn(`Job queue: ${message.split('\n')[0]}`);
  });
}

export async function migrateQueue(url: string): Promise<void> {
  const pgPool = createQueuePool(url, 1).on('connect', dropMigrationNotices);
  try {
    for (const schema of [...Object.values(LANES), EVENT_QUEUE])
      await runMigrations({ pgPool, schema, logger: queueLogger() });
  } finally {
    await pgPool.end();
  }
}

/**
 * To make a new queue, graphile-worker goes through all its past migrations, and announces the breaking ones. The
 * notice names no schema, so the workers of every other queue would shut down. It has no option to keep quiet.
 */
function dropMigrationNotices(client: pg.PoolClient): void {
  const query = client.query.bind(client) as (...args: unknown[]) => unknown;
  function quietQuery(...args: unknown[]): unknown {
    const [, values] = args;
    const isNotice = Array.isArray(values) && values[0] === 'worker:migrate';
    return isNotice ? Promise.resolve({ rows: [] }) : query(...args);
  }
  client.query = quietQuery as pg.PoolClient['query'];
}

/** Adds a job for each row of `jobs`, a query with the columns `lane`, `task`, `payload` and `run_at`. */
export async function enqueue(tx: Queryable, jobs: Sql): Promise<void> {
  const additions = Object.entries(LANES).map(
    ([lane, schema]) => sql`(
      SELECT (SELECT count(*)::int FROM ${raw(schema)}.add_jobs(specs)) FROM (
        SELECT array_agg((task, payload, NULL, run_at, NULL, NULL, NULL, NULL)::${raw(schema)}.job_spec) AS specs
        FROM jobs WHERE lane = ${lane} HAVING count(*) > 0
      ) grouped
    ) AS ${raw(lane)}`,
  );
  await tx.$queryRaw(sql`WITH jobs AS (${jobs}) SELECT ${commas(additions)}`);
}

interface NewJob {
  task: string;
  payload: object;
  /** How long to wait before it runs. */
  seconds?: number;
  /** A job with the same key is moved, and no second one is made. */
  key?: string;
}

export async function addJobs(tx: Queryable, queue: string, jobs: NewJob[]): Promise<void> {
  if (jobs.length === 0) return;
  const schema = raw(queue);
  await tx.$queryRaw(sql`
    SELECT count(*)::int FROM ${schema}.add_jobs(ARRAY(
      SELECT (task, payload, NULL, now() + make_interval(secs => seconds), NULL, key, NULL, NULL)::${schema}.job_spec
      FROM json_to_recordset(${JSON.stringify(jobs)}::json) AS jobs (task text, payload json, seconds float8, key text)
      ORDER BY key
    ))`);
}

export async function removeEventJobs(tx: Queryable, task: string): Promise<void> {
  const schema = raw(EVENT_QUEUE);
  await tx.$queryRaw(sql`
    SELECT count(*)::int FROM ${schema}.complete_jobs(ARRAY(SELECT id FROM ${schema}.jobs WHERE task_identifier = ${task}))`);
}

/** Frees the jobs of workers that have held one for too long. The queue alone would wait four hours. */
export async function freeAbandonedJobs(
  db: Queryable,
  queue: string,
  seconds: number,
  tasks?: string[],
): Promise<void> {
  const schema = raw(queue);
  const ofTasks = tasks ? sql`AND task_identifier = ANY(${tasks}::text[])` : NOTHING;
  await db.$executeRaw(sql`
    SELECT ${schema}.force_unlock_workers(array_agg(DISTINCT locked_by)) FROM ${schema}.jobs
    WHERE locked_at < now() - make_interval(secs => ${seconds}) ${ofTasks} HAVING count(*) > 0`);
}
