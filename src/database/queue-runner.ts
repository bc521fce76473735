// Runs the jobs of one queue, through outages.
//
// graphile-worker does not survive a failed statement. If it cannot mark a job as done it shuts down, and may
// leave a rejection unhandled; if its first statement fails it never fetches a job. So it is shown no failure:
// its statements wait out an outage, and on any other fault it is stopped in good order and started anew.
import { type Job, runTaskList, type TaskList } from 'graphile-worker';
import type pg from 'pg';
import { deferred } from '../common/promises.js';
import type { OpenDatabase } from './open.js';
import { createQueuePool, queueLogger } from './queue.js';
import { createOutageRetry } from './retry-on-outage.js';

/** One to listen, one to fetch jobs and one to finish them. */
const CONNECTIONS = 3;
/** Past this, a connection is taken for lost, as behind a broken network. */
const STATEMENT_MS = 20_000;
const HEALTHY_AFTER_MS = 5000;

export interface Queue {
  /** What the log and `/healthz` call it, such as "the broadcast queue". */
  name: string;
  schema: string;
  concurrency: number;
  /** A job may run more than once. One that throws is tried again later. */
  tasks: Record<string, (payload: unknown, job: Job) => Promise<void>>;
  /** For runners that are too many to have connections of their own. They do not listen, and poll more often. */
  sharedPool?: pg.Pool;
}

/** Runs jobs until `stop`, and then waits for those under way. */
export function runQueue(database: OpenDatabase, queue: Queue, stop: AbortSignal): Promise<void> {
  return database.supervisor.keepAlive(queue.name, stop, (onHealthy) =>
    runOnce(database, queue, stop, onHealthy),
  );
}

async function runOnce(
  { url, log }: OpenDatabase,
  { schema, concurrency, tasks, sharedPool }: Queue,
  stop: AbortSignal,
  onHealthy: () => void,
): Promise<void> {
  const pool = sharedPool ?? createQueuePool(url, CONNECTIONS);
  const withRetry = createOutageRetry(log, stop);
  const { promise: ended, resolve: end } = deferred<unknown>();
  const query: Query = (statement) =>
    withRetry(() => pool.query({ ...statement, query_timeout: STATEMENT_MS } as pg.QueryConfig)).catch(
      (error: unknown) => {
        // The jobs in question stay locked until the sweep frees them.
        end(error);
        return { rows: [] };
      },
    );

  const worker = {
    schema,
    logger: queueLogger(log),
    concurrentJobs: concurrency,
    pollInterval: sharedPool ? 200 : 500,
    localQueue: { size: concurrency + 1, ttl: 3000 },
    completeJobBatchDelay: 20,
    failJobBatchDelay: 20,
  };
  const taskList: TaskList = {};
  for (const [name, task] of Object.entries(tasks)) taskList[name] = (payload, { job }) => task(payload, job);
  const runner = runTaskList(
    { noHandleSignals: true, preset: { worker } },
    taskList,
    adaptPool(query, sharedPool ? undefined : pool),
  );
  const finished = runner.promise.then(() => end(new Error('The queue shut itself down.')), end);

  const healthTimer = setTimeout(onHealthy, HEALTHY_AFTER_MS);
  stop.addEventListener('abort', end);
  const cause = await ended;
  stop.removeEventListener('abort', end);
  clearTimeout(healthTimer);
  await Promise.allSettled([runner.gracefulShutdown(), finished]);
  if (!sharedPool) await pool.end();
  if (!stop.aborted) throw cause;
}

type Query = (statement: pg.QueryConfig) => Promise<{ rows: unknown[] }>;
type Listen = Parameters<pg.Pool['connect']>[0];

/**
 * The pool as graphile-worker sees it. It borrows a client for single statements, which go to `query`, and
 * passes a callback for the one on which it listens. That one it may give back twice. With no `pool`, it never gets one.
 */
function adaptPool(query: Query, pool?: pg.Pool): pg.Pool {
  function connect(listen?: Listen): unknown {
    if (!listen) return Promise.resolve({ query, release() {} });
    return pool?.connect((error, client, release) => {
      let isHeld = true;
      listen(error, client, () => {
        if (isHeld) release();
        isHeld = false;
      });
    });
  }
  return { connect } as pg.Pool;
}
